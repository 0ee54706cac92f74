using Field.Acquisition;
using Field.Realtime.Shots;

namespace Field.Realtime.Conditioning;

/// <summary>A trace as recorded, with what conditioning needs to know of it. Times are seconds after the shot, with no statics.</summary>
/// <param name="Start">The time of the first sample.</param>
/// <param name="Break">The expected first break; NaN where there is none.</param>
internal readonly record struct RawTrace(ReadOnlyMemory<float> Samples, double Interval, double Start, double Break, double Offset)
{
    /// <summary>A correlated record's first break is its wavelet's peak, which comes so many periods after the onset.</summary>
    private const double PeakPeriods = 0.75;

    public Point Receiver { get; init; }

    public bool IsFlipped { get; init; }

    public bool IsSwept { get; init; }

    /// <summary>The statics: seconds to add to its times.</summary>
    public double Shift { get; init; }

    public double End => Start + ((Samples.Length - 1) * Interval);

    public static RawTrace Of(CheckedShot shot, int trace)
    {
        ShotHeader header = shot.Record.Header;
        TraceVerdict verdict = shot.Verdict.Traces[trace];
        return new(shot.Record.Samples[trace], header.SampleInterval, header.Delay, verdict.ExpectedBreak, header.Offset(trace) ?? 0)
        {
            Receiver = header.Traces[trace].Receiver.Position ?? default,
            IsFlipped = verdict.Faults.Has(TraceFaults.Reversed) != shot.Verdict.Attributes.IsFlipped,
            IsSwept = header.Band is not null,
        };
    }

    /// <summary>When the first arrival begins.</summary>
    /// <param name="surfaceVelocity">For a trace with no first break.</param>
    public double Onset(double period, double surfaceVelocity) =>
        (double.IsFinite(Break) ? Break : Offset / surfaceVelocity) - (IsSwept ? PeakPeriods * period : 0);
}
