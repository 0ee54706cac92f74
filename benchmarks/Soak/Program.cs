using System.CommandLine;
using Field.Simulation;
using Field.Soak;

Option<int> shots = new("--shots") { DefaultValueFactory = _ => 2000 };
Option<bool> large = new("--large") { Description = "1,000 channels and 6 s at 2 ms, in place of 96 and 2 s at 4 ms." };
Option<int?> channels = new("--channels"), samples = new("--samples");
Option<string> browser = new("--browser") { Description = "A Chromium to attach, or 'none'.", DefaultValueFactory = _ => "chromium" };
RootCommand root = new("Shoots a long line into the real program, kills it, and starts it again.")
{
    shots, large, channels, samples, browser,
};
root.SetAction(async (parse, cancel) =>
{
    SimulatedLine preset = parse.GetValue(large) ? SimulatedLine.Large : SimulatedLine.Land;
    SimulatedLine line = preset with
    {
        ShotCount = Math.Max(parse.GetValue(shots), 10),
        Channels = parse.GetValue(channels) ?? preset.Channels,
        SampleCount = parse.GetValue(samples) ?? preset.SampleCount,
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
