using System.Globalization;
using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;

namespace Field.Office.Report;

/// <summary>The settings that bore on a line, as a client reads them: in words, and in the survey's unit.</summary>
internal static class AppliedSettings
{
    /// <summary>A key ends in its unit. Lengths and speeds are in metres there.</summary>
    private static readonly (string Ending, string Symbol)[] Units =
        [("_db", " dB"), ("_ms", " ms"), ("_s", " s"), ("_hz", " Hz"), ("_percent", "%"), ("_degrees", "°")];

    /// <summary>These are in the geometry's own unit, and do not say so.</summary>
    private static readonly string[] SpreadLengths =
        ["geometry.spread.receiver_interval", "geometry.spread.origin_x", "geometry.spread.origin_y"];

    private static readonly Dictionary<string, string> Headings = new()
    {
        ["geometry"] = "Geometry",
        ["coverage"] = "Fold",
        ["quality"] = "Checks of traces and shots",
        ["velocity"] = "Velocity and stack",
        ["office"] = "Velocity and stack",
        ["vibroseis"] = "Vibroseis",
        ["repeats"] = "Repeats at one point",
    };

    /// <summary>A key that is not here reads well enough as it is.</summary>
    private static readonly Dictionary<string, string> Names = new()
    {
        ["geometry.unit"] = "Unit of the plan",
        ["geometry.positions"] = "Positions taken from the",
        ["geometry.spread.first_station"] = "Station of channel 1 in the first shot",
        ["geometry.spread.shot_step_stations"] = "Stations from shot to shot",
        ["geometry.spread.channel_step_stations"] = "Stations from channel to channel",
        ["geometry.spread.roll_stations"] = "Stations at each roll",
        ["geometry.spread.roll_every_shots"] = "Shots between rolls",
        ["geometry.spread.gap_stations"] = "Stations in the gap",
        ["coverage.min_fold_percent"] = "Least usable fold, of the planned",
        ["coverage.max_skipped_percent"] = "Most fold lost to skipped shots",
        ["coverage.min_near_far_percent"] = "Least of the near and of the far traces",
        ["quality.weak_db"] = "Weak trace, below its neighbours by",
        ["quality.dead_db"] = "Dead trace, below its neighbours by",
        ["quality.noisy_db"] = "Noisy trace, above its neighbours by",
        ["quality.hum_db"] = "Hum, above the background by",
        ["quality.mains_hz"] = "Mains frequency",
        ["quality.spike_ratio"] = "Spike, times the steps about it",
        ["quality.clip_samples"] = "Clipped, samples in a row",
        ["quality.overload_percent"] = "Most of a trace at full scale",
        ["quality.bias_percent"] = "Most DC offset, of the RMS",
        ["quality.flip_reversed"] = "Reversed traces flipped and used",
        ["quality.misfire_db"] = "Misfire, below recent shots by",
        ["quality.noise_rise_db"] = "Noisy shot, above the usual noise by",
        ["quality.ample_signal_db"] = "Signal to noise that excuses it",
        ["quality.timing_ms"] = "Most time-break error",
        ["quality.position_metres"] = "Most error of a source's position",
        ["quality.node_clock_ms"] = "Most error of a node's clock",
        ["quality.relearn_shots"] = "Shots until a change becomes the usual",
        ["quality.raise_shots"] = "Shots until a passing fault is reported",
        ["quality.clear_shots"] = "Sound shots until an alert ends",
        ["velocity.slowest_mps"] = "Slowest velocity",
        ["velocity.fastest_mps"] = "Fastest velocity",
        ["velocity.max_offset_m"] = "Longest offset",
        ["velocity.replacement_mps"] = "Replacement velocity",
        ["velocity.water_mps"] = "Velocity of the water",
        ["velocity.anomaly_percent"] = "Smallest anomaly reported",
        ["velocity.departure_percent"] = "Smallest departure from the office's velocities",
        ["velocity.expected_mps"] = "Expected velocities",
        ["velocity.stack_with"] = "Stacking velocities",
        ["velocity.statics.use"] = "Statics",
        ["velocity.statics.weathering_mps"] = "Weathering velocity",
        ["velocity.statics.residual"] = "Residual statics",
        ["velocity.conditioning.gap_ms"] = "Deconvolution's gap",
        ["velocity.conditioning.linear_noise"] = "Linear noise taken out where found",
        ["velocity.conditioning.linear_noise_mps"] = "Fastest linear noise",
        ["velocity.conditioning.bursts"] = "Noise bursts weighed down",
        ["office.velocity_file"] = "Office velocities",
        ["vibroseis.listen_s"] = "Listening time",
        ["vibroseis.sweep.start_hz"] = "Sweep from",
        ["vibroseis.sweep.end_hz"] = "Sweep to",
        ["vibroseis.sweep.length_s"] = "Sweep length",
        ["vibroseis.limits.average_phase_degrees"] = "Most average phase error",
        ["vibroseis.limits.peak_phase_degrees"] = "Most peak phase error",
        ["vibroseis.limits.average_distortion_percent"] = "Most average distortion",
        ["vibroseis.limits.peak_distortion_percent"] = "Most peak distortion",
        ["vibroseis.limits.peak_force_percent"] = "Most peak force",
        ["vibroseis.limits.position_metres"] = "Farthest from the source point",
        ["repeats.window_ms"] = "Window of the diversity stack",
    };

    /// <param name="settings">By their keys in the settings file, with values as there.</param>
    public static IEnumerable<IGrouping<string, Inference>> Of(LineSnapshot line, ImmutableArray<Inference> settings, bool hasNodes)
    {
        string? Given(string key) => settings.Where(setting => setting.Name == key).Select(setting => setting.Value).FirstOrDefault();
        bool isAtSea = line.Image is { Statics: null };
        bool hasExpected = (Given("office.velocity_file") ?? Given("velocity.expected_mps")) is not null;
        bool Applied(Inference setting) => setting.Name.Split('.') switch
        {
            // What was left to the box is listed as worked out, and the contract has its own table.
            _ when setting.Value == "auto" => false,
            ["alerts" or "pilot", ..] or ["quality", "contract", ..] => false,
            ["vibroseis", "limits", ..] => line.Vibrators.Vibrators.Any(),
            ["quality", "node_clock_ms"] => hasNodes,
            ["coverage", "fleets"] => setting.Value != "1",
            ["repeats", "stack"] => setting.Value != "none",
            ["repeats", ..] => Given("repeats.stack") == "diversity",
            ["velocity", ..] when line.Image is null => false,
            ["velocity", "statics", "residual"] when line.Frame is { IsAreal: true } => false,
            ["velocity", "statics", "residual"] when Given("velocity.statics.use") == "supplied" => false,
            ["velocity", "statics", ..] => !isAtSea,
            ["velocity", "water_mps" or "water_depth_m"] => isAtSea,
            ["velocity", "departure_percent" or "stack_with"] => hasExpected,
            _ => true,
        };
        SurveyUnit ofSpread = Given("geometry.unit") == "feet" ? SurveyUnit.Feet : SurveyUnit.Metres;
        return settings.Where(Applied).GroupBy(
            setting => Headings.GetValueOrDefault(setting.Name.Split('.')[0], "Other settings"),
            setting => InWords(setting, line.Unit, ofSpread));
    }

    private static Inference InWords(Inference setting, SurveyUnit unit, SurveyUnit ofSpread)
    {
        (string key, string value) = (setting.Name, setting.Value);
        Inference Worded(string ending, string shown) => new(
            Names.GetValueOrDefault(key) ?? Spelling.Capital(key[(key.LastIndexOf('.') + 1)..^ending.Length].Replace('_', ' ')), shown);
        string Converted(double toMetres, int decimals) => string.Join(", ", value.Split(", ")
            .Select(number => Spelling.Number(unit.FromMetres(toMetres * double.Parse(number, CultureInfo.InvariantCulture)), decimals)));
        bool Ends(string ending) => key.EndsWith(ending, StringComparison.Ordinal);

        if (SpreadLengths.Contains(key))
            return Worded("", $"{Converted(ofSpread.InMetres, 2)} {unit.Symbol}");
        if (Array.Find(["_m", "_metres"], Ends) is { } length)
            return Worded(length, $"{Converted(1, 2)} {unit.Symbol}");
        if (Ends("_mps"))
            return Worded("_mps", $"{Converted(1, 0)} {unit.Symbol}/s");
        if (Array.Find(Units, one => Ends(one.Ending)) is ({ } suffix, var symbol))
            return Worded(suffix, value + symbol);
        return Worded("", value switch { "true" => "yes", "false" => "no", _ => Ends("_file") ? value : value.Replace('_', ' ') });
    }
}
