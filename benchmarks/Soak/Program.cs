using System.CommandLine;
using Field.Simulation;
using Field.Soak;

Option<int> shots = new("--shots") { DefaultValueFactory = _ => 2000 };
Option<int> channels = new("--channels") { DefaultValueFactory = _ => 96 };
Option<int> samples = new("--samples") { Description = "At 4 ms.", DefaultValueFactory = _ => 500 };
Option<string> browser = new("--browser") { Description = "A Chromium to attach, or 'none'.", DefaultValueFactory = _ => "chromium" };
RootCommand root = new("Shoots a long line into the real program, kills it, and starts it again.") { shots, channels, samples, browser };
root.SetAction(async (parse, cancel) =>
{
    SimulatedLine line = SimulatedLine.Land with
    {
        ShotCount = Math.Max(parse.GetValue(shots), 10),
        Channels = parse.GetValue(channels),
        SampleCount = parse.GetValue(samples),
    };
    DirectoryInfo scratch = Directory.CreateTempSubdirectory("fieldqc-soak-");
    try
    {
        await new SoakRun(line, scratch.FullName).RunAsync(parse.GetValue(browser) is not "none" and var name ? name : null, cancel);
    }
    finally
    {
        scratch.Delete(recursive: true);
    }
});
return await root.Parse(args).InvokeAsync(new InvocationConfiguration { ProcessTerminationTimeout = TimeSpan.FromSeconds(30) });
