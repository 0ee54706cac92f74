using Field.Acquisition.Formats;

namespace Field.Acquisition.Gathers;

/// <summary>Which of a file's headers tell one shot from another. Some programs number each gather, or stamp each file, instead.</summary>
internal sealed class ShotNaming
{
    /// <summary>Longer than any sweep with its listening time.</summary>
    public const double LongestShotSeconds = 150;

    public const string Continuous = "it is a continuous recording, in which no shot is marked; have the node software cut it at the "
        + "shot times, into receiver gathers or shot records that carry each shot's record number or source position";

    private readonly bool hasNumbers, hasTimes;

    /// <param name="first">The file's first traces.</param>
    /// <param name="hasFalseSources">Its maker fills in source points even where there was no shot.</param>
    public ShotNaming(IEnumerable<Trace> first, bool hasFalseSources)
    {
        Trace[] traces = [.. first.Where(trace => trace.HasHeader)];
        (Trace Before, Trace Trace)[] steps = [.. traces.Zip(traces.Skip(1))];
        var moves = Array.FindAll(steps, step => !step.Trace.Source.IsAt(step.Before.Source));
        var repeats = Array.FindAll(steps, step => IsOneSensor(step.Before, step.Trace));
        // Without sources, only a sensor's next trace is sure to be of another shot.
        var changes = moves.Length > 0 ? moves : Array.FindAll(repeats, step => step.Trace.RecordedAt != step.Before.RecordedAt);
        bool Tells<T>(Func<Trace, T> value) => 2 * changes.Count(step => Equals(value(step.Before), value(step.Trace))) <= changes.Length;
        hasNumbers = Array.Exists(traces, trace => trace.Ffid != 0) && Tells(trace => trace.Ffid);
        hasTimes = Tells(trace => trace.RecordedAt);

        bool hasSources = Array.Exists(traces, trace => trace.Source.IsEntered);
        bool isLong = Array.Exists(traces, trace => trace.Seconds > LongestShotSeconds);
        // Slip sweeps may follow one another without a gap too, but then the source moves.
        bool runsOn = AreEndToEnd(repeats) && (moves.Length == 0 || hasFalseSources);
        IsContinuous = runsOn || (!hasSources && traces.Length > 0 && (isLong || !hasNumbers));
    }

    public bool IsContinuous { get; }

    /// <summary>Null where nothing in its header names a shot.</summary>
    public ShotKey? KeyOf(Trace trace)
    {
        if (hasNumbers && trace.Ffid != 0)
            return new(Number: trace.Ffid);
        if (hasTimes && trace.RecordedAt is { } time)
            return new(Ticks: time.Ticks);
        // On a local grid the source may stand at 0, 0.
        if (!trace.Source.IsEntered && (hasNumbers || !trace.Receiver.IsEntered))
            return null;
        Point place = trace.Source.EnteredPosition ?? new Point(HeaderValues.LineNumber(trace.Source.Station), 0);
        return new(Point: trace.Source.Station?.Point ?? 0, X: place.X, Y: place.Y);
    }

    private static bool IsOneSensor(Trace one, Trace other) => one.Receiver.IsAt(other.Receiver) && one.Kind == other.Kind;

    private static bool AreEndToEnd((Trace Before, Trace Trace)[] steps)
    {
        // Headers give whole seconds, which errs by up to one over the whole run. Some makers repeat a slice's last sample in the next.
        double gap =
            steps.Sum(step => ((step.Trace.RecordedAt - step.Before.RecordedAt)?.TotalSeconds ?? double.NaN) - step.Before.Seconds);
        bool advances = Array.Exists(steps, step => step.Trace.RecordedAt > step.Before.RecordedAt);
        return advances && Math.Abs(gap) < 1 + steps.Sum(step => step.Before.SampleInterval);
    }
}
