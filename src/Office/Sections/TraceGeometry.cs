using Field.Acquisition;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Statics;

namespace Field.Office.Sections;

/// <summary>The bin that a trace falls in.</summary>
/// <param name="Centre">On the map. <paramref name="Local"/> is the same in metres along and across.</param>
/// <param name="Lines">Null on a 2D line.</param>
internal readonly record struct TraceBin(int Cdp, Point Centre, Point Local, (int Inline, int Crossline)? Lines);

/// <summary>Gives any trace the bin and the statics that it has in the exported stack.</summary>
/// <param name="line">With its image on the export's datum.</param>
internal sealed class TraceGeometry(LineSnapshot line, CdpNumbering cdps)
{
    private readonly PatchGrid? grid = line.Frame is { } frame ? new(frame) : null;

    /// <summary>At sea there are no stations, but the depths of the source and the streamer still count.</summary>
    private readonly StaticsTable? statics = line.Image?.Statics
        ?? (line is { Image.Floating: { } datum, Frame: { } frame } ? new(datum, new NearSurface(), frame.BinWidth) : null);

    /// <summary>Null where the trace has no place, or one that cannot be right.</summary>
    public TraceBin? BinOf(ShotSummary shot, ShotHeader header, int trace)
    {
        if (grid is null || !shot.IsPlaced || header.Midpoint(trace) is not { } midpoint)
            return null;
        LineFrame frame = grid.Frame;
        if (!frame.Admits(shot.Id, header.Offset(trace)!.Value))
            return null;
        Cell bin = grid.BinAt(frame.Local(midpoint));
        Point local = grid.CentreOfBin(bin);
        return frame.IsAreal ? new(PatchGrid.Cdp(bin), grid.OnMap(local), local, PatchGrid.Numbers(bin))
            : new(cdps[bin.Column], frame.At(local.X), local, null);
    }

    /// <summary>Seconds to add to the times after the shot, for one end of a trace. Null until there is a model.</summary>
    public double? Static(TraceBin bin, Site site, bool isSource) => statics?.To(Level(bin), site, isSource);

    /// <summary>Two-way seconds to add to a time on another datum, to have it on the export's.</summary>
    public double ShiftFrom(Datum other, TraceBin bin) => 2 * (Level(bin) - other.At(bin.Local)) / other.Velocity;

    /// <summary>The elevation of time zero.</summary>
    private double Level(TraceBin bin) => line.Image?.Floating?.At(bin.Local) ?? statics?.Datum.Flat ?? 0;
}
