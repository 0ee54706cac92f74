using Field.Appliance;
using Field.Appliance.Spectra;

Rehearsal.StartFor(args);
if (args is ["run" or "service" or "demo" or "replay", ..])
    _ = WarmUp.Begin();
return Cli.RunAsync(args, Console.Out, Console.Error, CancellationToken.None).GetAwaiter().GetResult();
