//! Culvert with an allocator that does not wipe what is freed. It exists to measure what wiping
//! costs, and is never shipped.

#[global_allocator]
static ALLOCATOR: culvert_proxy::recycle::Recycler = culvert_proxy::recycle::Recycler;

fn main() -> std::process::ExitCode {
    culvert_proxy::cli::main()
}
