from jurat_node.cli.interrupts import loading
from jurat_node.system.collector import defer_collector
from jurat_node.system.loading import leave_out_extras


def main() -> None:
    defer_collector()
    leave_out_extras()
    with loading():
        from jurat_node.cli.main import main as run_command
    run_command()


if __name__ == "__main__":
    main()
