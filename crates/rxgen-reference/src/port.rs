//! The ports among the fields of a struct.

use syn::{GenericArgument, Item, ItemStruct, PathArguments, Type};

use crate::source::{Address, Source, has};
use crate::value::{Value, bare};
use crate::{builtin, comment};

/// A longer formula says less than the names of the arguments in it.
const LONGEST_FORMULA: usize = 30;

#[derive(Clone, PartialEq)]
pub struct Port {
    pub name: String,
    pub is_optional: bool,
    pub meaning: String,
    pub kind: Kind,
}

#[derive(Clone, PartialEq)]
pub enum Kind {
    Signal { direction: &'static str, format: String },
    Bundle { of: Address, ports: Vec<Port> },
}

impl Port {
    pub fn has_known_format(&self) -> bool {
        matches!(&self.kind, Kind::Signal { format, .. } if !format.contains(VARIES))
    }
}

/// The ports of the struct at `address`, with the formats that they have in `built`.
pub fn of_struct(source: &Source, address: &Address, built: &Value) -> Vec<Port> {
    let Some(Item::Struct(item)) = source.item(address) else { return Vec::new() };
    let reader = Reader { source, module: &address[..address.len() - 1], item };
    let port = |field: &syn::Field| {
        let name = field.ident.as_ref()?.to_string();
        let port = reader.port(&name, &field.ty, &built.field(&name))?;
        let is_flat = field.attrs.iter().any(|attribute| attribute.path().is_ident("flatten"));
        let meaning = comment::paragraphs(&field.attrs).join(" ");
        Some(Port {
            name: if is_flat { String::new() } else { port.name.clone() },
            meaning,
            ..port
        })
    };
    item.fields.iter().filter_map(port).collect()
}

struct Reader<'a> {
    source: &'a Source,
    module: &'a [String],
    item: &'a ItemStruct,
}

impl Reader<'_> {
    fn port(&self, name: &str, of: &Type, value: &Value) -> Option<Port> {
        let (outer, inner) = split(of)?;
        let port =
            |kind| Port { name: name.into(), is_optional: false, meaning: String::new(), kind };
        let signal = |direction, format| Some(port(Kind::Signal { direction, format }));
        let (count, each) = match value {
            Value::Several { count, each } => (short(count), &**each),
            _ => (None, value),
        };
        match outer.as_str() {
            "Input" => signal("in", self.format(inner, value)),
            "Output" | "OutputReg" => signal("out", self.format(inner, value)),
            "StreamIn" => signal("stream in", self.format(inner, &value.field("data"))),
            "StreamOut" | "StreamThrough" => {
                signal("stream out", self.format(inner, &value.field("data")))
            }
            "Bus" => signal("in", format!("{} a lane", self.format(None, each))),
            "Option" => Some(Port { is_optional: true, ..self.port(name, inner?, value)? }),
            "Vec" => self.port(&format!("{name}[{}]", count.unwrap_or_default()), inner?, each),
            "Named" => self.port(&format!("{name}[]"), inner?, &Value::Absent),
            _ => {
                let of = self.source.resolve_type(self.module, of)?;
                let Item::Struct(item) = self.source.item(&of)? else { return None };
                let is_bundle = has(&item.attrs, "derive", "Bundle");
                let ports = is_bundle.then(|| of_struct(self.source, &of, value))?;
                (!ports.is_empty()).then(|| port(Kind::Bundle { of, ports }))
            }
        }
    }

    /// Of a signal that holds the type `held`, which is an integer unless stated.
    fn format(&self, held: Option<&Type>, signal: &Value) -> String {
        let width = match signal {
            Value::Signal(format) => width(format),
            _ => VARIES.into(),
        };
        let Some((held, (name, _))) = held.zip(held.and_then(split)) else { return width };
        let address = self.source.resolve_type(self.module, held);
        match (name.as_str(), address.and_then(|address| self.source.item(&address))) {
            ("bool", _) => "u1".into(),
            ("Iq", _) => format!("complex {width}"),
            (_, Some(Item::Enum(states))) => {
                let bits = builtin::bits_for(states.variants.len() as i64 - 1);
                let names: Vec<_> =
                    states.variants.iter().map(|state| state.ident.to_string()).collect();
                format!("{}: {}", self::width(&Value::format(false, bits)), names.join(", "))
            }
            _ if self.item.generics.type_params().any(|parameter| parameter.ident == name) => {
                format!("real or complex {width}")
            }
            _ => width,
        }
    }
}

/// For a format that the block's user gives it later.
const VARIES: &str = "as its user sets";

/// A type's name, and its first type argument.
fn split(of: &Type) -> Option<(String, Option<&Type>)> {
    let Type::Path(of) = of else { return None };
    let last = of.path.segments.last()?;
    let inner = match &last.arguments {
        PathArguments::AngleBracketed(list) => match list.args.first() {
            Some(GenericArgument::Type(inner)) => Some(inner),
            _ => None,
        },
        _ => None,
    };
    Some((last.ident.to_string(), inner))
}

fn short(value: &Value) -> Option<String> {
    let formula = value.formula().map(|formula| bare(&formula).to_owned());
    formula.filter(|formula| formula.len() <= LONGEST_FORMULA)
}

fn width(format: &Value) -> String {
    let arguments: Vec<_> = format.arguments().iter().map(|name| format!("`{name}`")).collect();
    let by = if arguments.is_empty() {
        "see the source".into()
    } else {
        format!("by {}", arguments.join(", "))
    };
    let Value::Format { signed, bits } = format else {
        return short(format).map_or(by, |formula| format!("`{formula}`"));
    };
    let (letter, word) = if *signed { ('s', "signed") } else { ('u', "unsigned") };
    match (&**bits, short(bits)) {
        (Value::Integer(bits), _) => format!("{letter}{bits}"),
        (_, Some(formula)) => format!("{letter}(`{formula}`)"),
        _ => format!("{word}, {by}"),
    }
}
