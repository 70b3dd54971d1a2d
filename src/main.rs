fn main() -> std::process::ExitCode {
    genie_access::run()
}
