using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Coverage;
using Field.Realtime.Frame;
using Field.Realtime.Shots;
using Field.Realtime.Statics;

namespace Field.Realtime.Semblance;

/// <summary>A usable trace of a shot, and where it falls.</summary>
internal readonly record struct BinnedTrace(int Bin, int Trace, double Offset);

/// <summary>Which CMP bins make up which supergather. Supergather n holds the bins from n times their number on.</summary>
internal record GatherLayout(LineFrame Frame, Recipe Recipe)
{
    /// <summary>Those that a trace gets if it is conditioned now.</summary>
    public StaticsTable Statics { get; init; } = new(new Datum(Recipe.Datum, Recipe.ReplacementVelocity), Recipe.Ground, Frame.BinWidth);

    public double Width => Recipe.BinsPerGather * Frame.BinWidth;

    public virtual int BinAt(Acquisition.Point midpoint) => Frame.BinOf(Frame.Along(midpoint));

    public virtual int GatherOfBin(int bin) => (int)Math.Floor((double)bin / Recipe.BinsPerGather);

    public int GatherAt(double along) => GatherOfBin(Frame.BinOf(along));

    /// <summary>How many records to keep in memory where a line would keep so many.</summary>
    public virtual int Resident(double records) => (int)records;

    public virtual double CentreOf(int gather) => (gather * Width) + ((Width - Frame.BinWidth) / 2);

    /// <summary>Where its column of the model stands: on the bin at its centre, or the one just before.</summary>
    public double ColumnOf(int gather) => Math.Floor((CentreOf(gather) / Frame.BinWidth) + 0.25) * Frame.BinWidth;

    public Stretch Between(double from, double to) => new(Frame.At(from), Frame.At(to), from, to);

    /// <summary>What takes a trace to the floating datum at its bin. What its file has applied already is not applied again.</summary>
    /// <returns>The shift, the part of it that is not for elevation, and the height of both its ends together above that datum.</returns>
    public (double Shift, double Weathering, double Height) ToDatum(Acquisition.ShotHeader header, BinnedTrace binned)
    {
        Acquisition.TraceHeader trace = header.Traces[binned.Trace];
        double level = Statics.Datum.At(binned.Bin * Frame.BinWidth);
        double shift = Statics.To(level, header.Source, isSource: true) + Statics.To(level, trace.Receiver, isSource: false);
        double bare = Statics.ByElevation(level, header.Source, isSource: true)
            + Statics.ByElevation(level, trace.Receiver, isSource: false);
        return (shift - trace.AppliedStatic, shift - bare, Statics.Height(level, header.Source) + Statics.Height(level, trace.Receiver));
    }

    /// <summary>The shot's usable traces in order of supergather, and of bin in each.</summary>
    public List<BinnedTrace> Bin(CheckedShot shot)
    {
        Acquisition.ShotHeader header = shot.Record.Header;
        var traces = new List<BinnedTrace>(header.Traces.Length);
        for (int trace = 0; trace < header.Traces.Length; trace++)
        {
            if (shot.Verdict.IsTraceUsable(trace) && header.Midpoint(trace) is { } midpoint && header.Offset(trace) is { } offset
                && offset < OffsetCensus.Reach * Recipe.MaxOffset && Frame.Admits(shot.Id, offset))
                traces.Add(new BinnedTrace(BinAt(midpoint), trace, offset));
        }
        traces.Sort((a, b) => (GatherOfBin(a.Bin), a.Bin, a.Trace).CompareTo((GatherOfBin(b.Bin), b.Bin, b.Trace)));
        return traces;
    }
}
