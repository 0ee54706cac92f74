using System.CommandLine;

return await new RootCommand("Field quality control for seismic shot records.").Parse(args).InvokeAsync();
