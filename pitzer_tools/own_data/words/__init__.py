"""Step 1: what one header, label or cell says. Nothing here looks at a second one."""
