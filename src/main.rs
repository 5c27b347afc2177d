#[global_allocator]
static ALLOCATOR: diosearch::Allocator = diosearch::Allocator;

fn main() -> std::process::ExitCode {
    diosearch::command_line()
}
