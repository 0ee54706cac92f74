using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Plots;

/// <summary>Something measured on every shot, to plot against the shots or to map.</summary>
/// <param name="LeastSpan">Of its axis, so that mere scatter does not fill the plot.</param>
internal sealed record ShotAttribute(string Name, string Label, string Unit, double LeastSpan, Func<ShotAttributes, double> Of)
{
    /// <summary>Its axis starts at zero and leaves out spoilt shots: every channel of a misfire is weak.</summary>
    public bool CountsChannels { get; init; }

    public static ShotAttribute[] All(SurveyUnit unit) =>
    [
        new("strength", "Source strength", "% of usual", 40, shot => 100 * shot.Strength),
        new("noise", "Ambient noise", "dB", 10, shot => Decibels(shot.Noise)),
        new("snr", "Signal to noise", "dB", 10, shot => shot.SignalToNoiseDb),
        new("frequency", "Dominant frequency", "Hz", 10, shot => shot.DominantHz),
        new("bandwidth", "Bandwidth", "Hz", 10, shot => shot.BandwidthHz),
        new("timing", "Time-break error", "ms", 10, shot => 1000 * shot.TimeShift),
        new("position", "Source position error", unit.Symbol, 4,
            shot => unit.FromMetres(shot.SourceError())),
        new("bad-channels", "Bad channels", "%", 1, shot => shot.BadPercent) { CountsChannels = true },
        .. Window("shallow", shot => shot.ShallowRms),
        .. Window("middle", shot => shot.MiddleRms),
        .. Window("deep", shot => shot.DeepRms),
    ];

    private static double Decibels(double amplitude) => 20 * Math.Log10(amplitude);

    private static ShotAttribute[] Window(string name, Func<ShotAttributes, double> rms) =>
    [
        new($"{name}-rms", $"RMS, {name} window", "dB", 10, shot => Decibels(rms(shot))),
        new($"{name}-snr", $"RMS over noise, {name} window", "dB", 10, shot => Decibels(rms(shot) / shot.Noise)),
    ];
}
