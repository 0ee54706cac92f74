using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Coverage;

/// <summary>
/// A frame as it grows with the line: which shots belong to it, where its path goes next, and what its stations are called.
/// </summary>
internal sealed class Binning
{
    /// <summary>So many shots in a row, far from the line but near each other, mean that the crew has moved.</summary>
    private const int ShotsToBelieveAMove = 3;

    private readonly GrowingPath path;
    private readonly List<(int Id, Point Centre)> strayRun = [];
    private Point low, high;

    public Binning(FrameFit fit, int generation)
    {
        Frame = fit.Frame with { Generation = generation };
        Spread = fit.Spread;
        path = new(Frame.Course, Frame.BinWidth, Spread);
        low = high = fit.Centres.First();
        Adopt(fit);
    }

    public enum Outcome { Joined, Stray, MovedBins }

    public LineFrame Frame { get; private set; }

    public UsualSpread Spread { get; private set; }

    /// <summary>Takes in the ground and the usual spread of another fit, and keeps the bins.</summary>
    public void Adopt(FrameFit fit)
    {
        Spread = fit.Spread;
        foreach (Point centre in fit.Centres)
            Include(centre);
    }

    /// <summary>Lays the path for a recorded shot. On <see cref="Outcome.MovedBins"/> every shot must be counted again.</summary>
    public Outcome Survey(int id, ShotLayout layout)
    {
        Point centre = layout.Shape.Centre;
        bool keptBins = true;
        if (DistanceFromLine(centre) > Spread.Jump)
        {
            if (strayRun is [.., var last] && centre.Minus(last.Centre).Length() > Spread.Jump)
                strayRun.Clear();
            strayRun.Add((id, centre));
            if (strayRun.Count < ShotsToBelieveAMove || DistanceFromLine(centre) > FrameFit.MostBins * Frame.BinWidth / 10)
            {
                Frame = Frame with { Strays = Frame.Strays.Add(id) };
                return Outcome.Stray;
            }
            Frame = Frame with { Strays = Frame.Strays.Except(strayRun.Select(stray => stray.Id)) };
            strayRun.ForEach(stray => Include(stray.Centre));
            keptBins = false;
        }
        strayRun.Clear();
        Include(centre);

        // A spread far from its own source is as likely the wrong one of the two, and must not bend the line.
        if (!Frame.IsAreal && !layout.Shape.IsAreal && centre.Minus(layout.Source).Length() <= Spread.FarthestOffset + Spread.Length)
            keptBins &= path.Follow(layout.Shape);
        if (!keptBins || path.Path != Frame.Course)
            Frame = Frame with { Course = path.Path, Generation = Frame.Generation + (keptBins ? 0 : 1) };
        return keptBins ? Outcome.Joined : Outcome.MovedBins;
    }

    public void Forget(int id)
    {
        strayRun.RemoveAll(stray => stray.Id == id);
        if (Frame.Strays.Contains(id))
            Frame = Frame with { Strays = Frame.Strays.Remove(id) };
    }

    /// <summary>Bins a shot and fixes the path under it.</summary>
    public ReadOnlySpan<BinnedTrace> Bin(ShotLayout layout, bool takeUpDrift)
    {
        ReadOnlySpan<BinnedTrace> traces = BinnedTrace.All(layout, Frame);
        if (Frame.IsAreal)
            return traces;
        path.Hold(traces, layout);
        if (takeUpDrift)
            path.TakeUpDrift(traces);
        if (path.Path != Frame.Course)
            Frame = Frame with { Course = path.Path };
        return traces;
    }

    public ReadOnlySpan<BinnedTrace> BinPlanned(ShotLayout layout) =>
        layout.Receivers.Length == 0 || DistanceFromLine(layout.Receivers[layout.Receivers.Length / 2]) > Spread.Jump
            ? []
            : Bin(layout, false);

    public void ForgetStations() => Frame = Frame with { Stations = StationScale.None };

    /// <summary>Receivers' numbers are preferred, since those of sources may only count the shots.</summary>
    public void LearnStation(Site site, bool isSource)
    {
        StationScale scale = Frame.Stations;
        if (Frame.IsAreal || site is not { Position: { } position, Station: { } station } || DistanceFromLine(position) > Spread.Jump)
            return;
        if (isSource && !scale.OfSources && !scale.Marks.IsEmpty)
            return;
        if (scale.OfSources != isSource)
            scale = StationScale.None with { OfSources = isSource };
        scale = scale.With(Frame.Along(position), station.Point, Frame.BinWidth);
        if (!ReferenceEquals(scale, Frame.Stations))
            Frame = Frame with { Stations = scale };
    }

    private double DistanceFromLine(Point point) =>
        point.Minus(new(Math.Clamp(point.X, low.X, high.X), Math.Clamp(point.Y, low.Y, high.Y))).Length();

    private void Include(Point point)
    {
        low = new(Math.Min(low.X, point.X), Math.Min(low.Y, point.Y));
        high = new(Math.Max(high.X, point.X), Math.Max(high.Y, point.Y));
    }
}
