"""Reading and writing: bundled data, scenario files, case files and exports."""
