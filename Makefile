# `make test` is all that a fresh machine needs. Settings:
#   RXGEN_TOOLCHAIN=native   use the Yosys and nextpnr on the path, and install no YoWASP
#   RXGEN_RECORDINGS=DIR     also test on the real recordings in DIR
#   ONLY=NAME                run only the benchmark sections whose names start so

.PHONY: hdl tools lint-rust lint check test bench clean

hdl:
	cargo run --release --locked

tools:
	sh .ci/install-tools

lint-rust:
	cargo fmt --all --check
	cargo check --workspace --locked
	cargo clippy --workspace --all-targets --locked -- -D warnings

lint: tools lint-rust
	.venv/bin/mypy --strict --allow-untyped-calls --allow-untyped-decorators --ignore-missing-imports --follow-imports skip \
		examples tests/release/make_fixtures.py

# The lint and the tests that need nothing but cargo.
check: lint-rust
	RXGEN_NO_TOOLS=1 cargo test --workspace --locked -- --skip with_tools

test: tools
	cargo test --workspace --locked --no-fail-fast

bench: tools
	-sh .ci/install-tools rtl_433
	cargo bench --locked --bench figures -- $(ONLY)

clean:
	cargo clean
	rm -rf .venv build bench-out
