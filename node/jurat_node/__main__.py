from jurat_node.cli.interrupts import loading
from jurat_node.system.collector import defer_collector

defer_collector()
with loading():
    from jurat_node.cli.main import main

if __name__ == "__main__":
    main()
