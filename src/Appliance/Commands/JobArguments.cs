using System.CommandLine;
using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Realtime.Conditioning;

namespace Field.Appliance.Commands;

/// <summary>The options that the commands on a job share.</summary>
internal static class JobArguments
{
    public static Option<string> Job() => new("--job") { Description = "The line's job folder.", HelpName = "DIR", Required = true };

    public static Option<string[]> Plan() => new("--plan")
    {
        Description = "SPS files, station tables and vibrator reports, or their folder. The job keeps a copy.",
        HelpName = "PATH",
        Arity = ArgumentArity.OneOrMore,
        AllowMultipleArgumentsPerToken = true,
    };

    public static Option<string> Listen() => new("--listen")
    {
        Description = "Where the screen is served; 127.0.0.1:8080 unless the settings say otherwise.",
        HelpName = "HOST:PORT",
    };

    /// <summary>Without <c>--config</c>, a job goes on with the settings that it has.</summary>
    public static JobOptions Options(ParseResult parse, ApplianceSettings settings, JobMode mode)
    {
        JobOptions options = settings.ApplyTo(new JobOptions(mode) { Log = parse.Log }, parse.ConfigPath);
        return options is { Writes: true, Settings.Velocity: { StackWith: StackVelocities.Expected, Expectations.Count: 0 } }
            ? throw new BadInputException(parse.ConfigPath!,
                "velocity.stack_with = \"expected\" needs expected_mps, or office.velocity_file")
            : options;
    }

    public static ApplianceSettings Listening(this ApplianceSettings settings, string? address) =>
        address is null ? settings : settings with { Display = settings.Display with { Listen = address } };
}
