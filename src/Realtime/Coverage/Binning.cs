using Field.Acquisition;
using Field.Realtime.Frame;

namespace Field.Realtime.Coverage;

/// <summary>
/// A frame as it grows with the line: which shots belong to it, where its path goes next, and what its stations are called.
/// </summary>
internal sealed class Binning
{
    /// <summary>So many shots, far from the line but near each other, mean that a fleet is there.</summary>
    private const int ShotsToBelieveAMove = 3;

    /// <summary>They must come within so many shots, which gives each of four fleets its three turns.</summary>
    private const int StrayMemory = 8;

    private readonly GrowingPath path;
    private readonly List<(int Id, int Turn, Point Centre, Point Source)> strays = [];
    private int surveyed;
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
        bool isAway = DistanceFromLine(centre) > Spread.Jump;
        surveyed++;
        strays.RemoveAll(stray => surveyed - stray.Turn > StrayMemory);
        if (isAway)
        {
            // A receiver that has lost its fix gives one place again and again. A fleet's source moves on between its turns.
            bool IsOfRun((int Id, int Turn, Point Centre, Point Source) stray) => stray.Centre.DistanceTo(centre) <= Spread.Jump
                && (surveyed - stray.Turn < ShotsToBelieveAMove || stray.Source.DistanceTo(layout.Source) > Frame.BinWidth);
            strays.Add((id, surveyed, centre, layout.Source));
            var run = strays.FindAll(IsOfRun);
            if (run.Count < ShotsToBelieveAMove || DistanceFromLine(centre) > FrameFit.MostBins * Frame.BinWidth / 10)
            {
                Frame = Frame with { Strays = Frame.Strays.Add(id) };
                return Outcome.Stray;
            }
            Frame = Frame with { Strays = Frame.Strays.Except(run.Select(stray => stray.Id)) };
            run.ForEach(stray => Include(stray.Centre));
            strays.RemoveAll(run.Contains);
        }
        Include(centre);
        return Steer(layout, keptBins: !isAway) ? Outcome.Joined : Outcome.MovedBins;
    }

    public void Forget(int id)
    {
        strays.RemoveAll(stray => stray.Id == id);
        if (Frame.Strays.Contains(id))
            Frame = Frame with { Strays = Frame.Strays.Remove(id) };
    }

    /// <summary>Lays the path for a shot that a plan has gained. False where every shot must be counted again.</summary>
    public bool Extend(ShotLayout planned)
    {
        Point centre = planned.Shape.Centre;
        if (DistanceFromLine(centre) > Spread.Jump)
            return false;
        Include(centre);
        return Steer(planned, keptBins: true);
    }

    /// <summary>Bins a recorded shot and fixes the path under it.</summary>
    public ReadOnlySpan<BinnedTrace> Bin(ShotLayout layout)
    {
        ReadOnlySpan<BinnedTrace> traces = BinnedTrace.All(layout, Frame);
        if (Frame.IsAreal)
            return traces;
        path.Hold(traces, layout.Source, layout.Receivers);
        path.TakeUpDrift(traces);
        if (path.Path != Frame.Course)
            Frame = Frame with { Course = path.Path };
        return traces;
    }

    /// <param name="room">For a trace a receiver.</param>
    public ReadOnlySpan<BinnedTrace> BinPlanned(Point source, ReadOnlySpan<Point> receivers, Span<BinnedTrace> room)
    {
        if (receivers.IsEmpty || DistanceFromLine(receivers[receivers.Length / 2]) > Spread.Jump)
            return [];
        ReadOnlySpan<BinnedTrace> traces = BinnedTrace.All(source, receivers, Frame, room);
        if (!Frame.IsAreal)
            path.Hold(traces, source, receivers);
        return traces;
    }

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

    private bool Steer(ShotLayout layout, bool keptBins)
    {
        // A spread far from its own source is as likely the wrong one of the two, and must not bend the line.
        bool isNearSource = layout.Shape.Centre.DistanceTo(layout.Source) <= Spread.FarthestOffset + Spread.Length;
        if (!Frame.IsAreal && !layout.Shape.IsAreal && isNearSource)
            keptBins &= path.Follow(layout.Shape);
        if (!keptBins || path.Path != Frame.Course)
            Frame = Frame with { Course = path.Path, Generation = Frame.Generation + (keptBins ? 0 : 1) };
        return keptBins;
    }

    private double DistanceFromLine(Point point) =>
        point.Minus(new(Math.Clamp(point.X, low.X, high.X), Math.Clamp(point.Y, low.Y, high.Y))).Length();

    private void Include(Point point)
    {
        low = new(Math.Min(low.X, point.X), Math.Min(low.Y, point.Y));
        high = new(Math.Max(high.X, point.X), Math.Max(high.Y, point.Y));
    }
}
