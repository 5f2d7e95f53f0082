"""The Jurat daemon, its RPC and its command line."""

import jurat_moved

jurat_moved.install()
