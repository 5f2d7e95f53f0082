from jurat_node.cli.interrupts import loading

with loading():
    from jurat_node.cli.main import main

if __name__ == "__main__":
    main()
