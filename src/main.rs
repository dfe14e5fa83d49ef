fn main() -> std::process::ExitCode {
    pmedian::main()
}
