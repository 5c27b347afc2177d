fn main() -> std::process::ExitCode {
    diosearch::command_line()
}
