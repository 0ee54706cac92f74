using System.Text.Json.Serialization;

namespace Field.Acquisition;

/// <summary>One shot record without its samples. All its traces share one time axis.</summary>
internal sealed record ShotHeader
{
    /// <summary>The recorder's field record number.</summary>
    public required int Ffid { get; init; }

    /// <summary>The file or sender that it came from, for messages. It is the user's text.</summary>
    public required string Origin { get; init; }

    /// <summary>Seconds.</summary>
    public required double SampleInterval { get; init; }

    public required int SampleCount { get; init; }

    /// <summary>Seconds from the time break to the first sample; negative where recording began before it.</summary>
    public double Delay { get; init; }

    /// <summary>Null where the file does not say; its lengths were then taken as metres.</summary>
    public SurveyUnit? Unit { get; init; }

    /// <summary>By the recorder's clock.</summary>
    public DateTime? RecordedAt { get; init; }

    public Site Source { get; init; }

    /// <summary>The recorder marks it as a test or a noise record.</summary>
    public bool IsTest { get; init; }

    /// <summary>Where the file gives angles: the zone that they were projected to, negative in the south.</summary>
    public int? UtmZone { get; init; }

    /// <summary>The box found that <see cref="Source"/> does not follow the shots, so a plan matches it by its record number.</summary>
    public bool SourceIsStuck { get; init; }

    /// <summary>Null unless the box gathered the shot from traces that came in another order. More of them may yet come.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ShotKey? Gathered { get; init; }

    public VibroseisMarks Marks { get; init; }

    /// <summary>Null unless the box has found the record to be correlated vibroseis.</summary>
    public SweptBand? Band { get; init; }

    /// <summary>Where the box correlated the record itself: with what, in words.</summary>
    public string? CorrelatedWith { get; init; }

    /// <summary>How many records at one point the box has stacked into this one.</summary>
    public int Repeats { get; init; } = 1;

    /// <summary>In the file's order.</summary>
    public ImmutableArray<AuxHeader> Auxiliaries { get; init; } = [];

    /// <summary>Seismic traces only.</summary>
    public required ImmutableArray<TraceHeader> Traces { get; init; }

    /// <summary>Metres from the source to a trace's receiver, never negative; null where neither positions nor the file say.</summary>
    public double? Offset(int trace) => (Source.Position, Traces[trace].Receiver.Position) is ({ } source, { } receiver)
        ? source.DistanceTo(receiver)
        : Traces[trace].StatedOffset is { } stated ? Math.Abs(stated) : null;

    public Point? Midpoint(int trace) => (Source.Position, Traces[trace].Receiver.Position) is ({ } source, { } receiver)
        ? source.Midway(receiver)
        : null;
}
