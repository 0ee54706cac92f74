using Field.Appliance;
using Field.Appliance.Spectra;

Rehearsal.StartFor(args);
return Cli.RunAsync(args, Console.Out, Console.Error, CancellationToken.None).GetAwaiter().GetResult();
