namespace Field.Acquisition.Formats.Segy;

/// <summary>
/// Tells traces that an office has sorted by CDP, receiver or offset from shots as recorded. Sorted, a record comes in fragments: its
/// number and source return after other records, with other channels. A reshoot returns with the same ones.
/// </summary>
internal sealed class SortOrder
{
    /// <summary>Records that are remembered. In a sorted file a record returns within a few times the fold.</summary>
    private const int MostRecords = 4096;

    private readonly Dictionary<(int Ffid, Point? Source, Station? Station), (int Channel, Point? Receiver)> firstTraces = [];
    private (int Ffid, Point? Source, Station? Station)? record;
    private (int Cdp, Point? Midpoint, Point? Receiver, int Channel, double Offset) last;
    private int breaks, sameCdp, sameReceiver, sameOffset;

    /// <summary>Takes note of a trace. Returns why the file holds no shot records, once that shows.</summary>
    /// <param name="code">The file header's word for its order, which is often left at its default.</param>
    public NotShots? Pass(Trace trace, int code)
    {
        if (trace.IsAuxiliary || trace.SensorFaults != SensorFaults.None)
            return null;
        var now = (trace.Ffid, trace.Source.Position, trace.Source.Station);
        var before = last;
        Point? receiver = trace.Receiver.Position == default(Point) ? null : trace.Receiver.Position;
        last = (trace.Cdp, receiver is { } at ? trace.Source.Position?.Midway(at) : null, receiver, trace.Channel, Math.Abs(trace.Offset));
        // Within a numbered record the source's position may waver.
        if (record is { } current && (current == now || (now.Ffid != 0 && current.Ffid == now.Ffid)))
            return null;
        if (record is not null)
        {
            breaks++;
            sameCdp += (last.Cdp != 0 && last.Cdp == before.Cdp) || Near(last.Midpoint, before.Midpoint) ? 1 : 0;
            sameReceiver += Near(last.Receiver, before.Receiver) || (receiver is null && last.Channel == before.Channel) ? 1 : 0;
            sameOffset += last.Offset != 0 && last.Offset == before.Offset ? 1 : 0;
        }
        record = now;
        if (firstTraces.Count > MostRecords)
            firstTraces.Clear();
        if (firstTraces.TryAdd(now, (trace.Channel, receiver)) || firstTraces[now] is var first
            && (first.Channel == trace.Channel && (trace.Channel != 0 || first.Receiver == receiver)
                || now.Ffid == 0 && first.Channel > trace.Channel))
            return null;
        int most = Math.Max(sameCdp, Math.Max(sameReceiver, sameOffset));
        return Refusal(3 * most < breaks ? code switch { 2 => "CDP", 6 => "receiver", 7 => "offset", _ => null }
            : most == sameCdp ? "CDP" : most == sameOffset ? "offset" : "receiver");

        static bool Near(Point? a, Point? b) => (a, b) is ({ } one, { } other) && one.DistanceTo(other) < 1;
    }

    public static NotShots Refusal(string? key) => new(
        $"its traces are sorted {(key is null ? "in another order" : $"by {key}")}, not by shot; sort them by record number and channel, "
            + "or for the box set gather_traces = true under [reader]",
        CanBeGathered: true);
}
