"""Text that HTML, a spreadsheet or a file system would take for something else."""

AWKWARD_NAMES = ["<script>alert(1)</script>", "=1+1", "../x", "CON", "Müller 李"]
