using Field.Acquisition;

namespace Field.Realtime.Shots;

/// <summary>A record's traces of one kind, as a record of their own. Most records are of one kind, and are then not copied.</summary>
internal sealed class Component
{
    private readonly int[]? traces;

    public Component(ShotHeader header, TraceKind kind = TraceKind.Main)
    {
        Kind = kind;
        if (header.Traces.Any(trace => trace.Kind != kind))
            traces = [.. Enumerable.Range(0, header.Traces.Length).Where(i => header.Traces[i].Kind == kind)];
        Header = traces is null ? header : header with { Traces = [.. traces.Select(i => header.Traces[i])] };
    }

    public TraceKind Kind { get; }

    public ShotHeader Header { get; }

    /// <summary>Those that are checked but make no fold: horizontal components, and hydrophones beside geophones.</summary>
    public static IEnumerable<Component> Others(ShotHeader header) => header.Traces.Select(trace => trace.Kind)
        .Where(kind => kind is not (TraceKind.Main or TraceKind.Auxiliary)).Distinct().Select(kind => new Component(header, kind));

    /// <summary>The index in the whole record of one of its traces.</summary>
    public int this[int trace] => traces?[trace] ?? trace;

    public ShotVerdict Of(ShotVerdict whole) => traces is null ? whole : whole with { Traces = [.. traces.Select(i => whole.Traces[i])] };

    public ShotRecord Of(IReadOnlyList<ReadOnlyMemory<float>> samples) =>
        new(Header, traces is null ? samples : [.. traces.Select(i => samples[i])]);
}
