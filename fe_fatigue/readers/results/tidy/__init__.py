"""The former name of `repair`, which the ParaView plugin still imports."""
