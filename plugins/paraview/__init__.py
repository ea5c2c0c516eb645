"""What the ParaView plugin runs in its child process, and what installs it."""
