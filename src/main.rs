// The Python module brings its own.
#[cfg(not(feature = "python"))]
#[global_allocator]
static ALLOCATOR: diosearch::Allocator = diosearch::Allocator;

fn main() -> std::process::ExitCode {
    diosearch::command_line()
}
