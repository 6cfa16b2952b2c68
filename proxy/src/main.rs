//! The `culvert` command.

#[global_allocator]
static ALLOCATOR: culvert_proxy::wipe::Allocator = culvert_proxy::wipe::Allocator;

fn main() -> std::process::ExitCode {
    culvert_proxy::cli::main()
}
