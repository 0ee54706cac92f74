using Field.Appliance;

return await Cli.RunAsync(args, Console.Out, Console.Error, CancellationToken.None);
