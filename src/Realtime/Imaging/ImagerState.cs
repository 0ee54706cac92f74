using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;

namespace Field.Realtime.Imaging;

/// <summary>All that a checkpoint keeps of the imager, as plain data. It holds nothing that the archive cannot give again.</summary>
/// <param name="Settings">As text, to be compared with those in force.</param>
/// <param name="Shots">Those that the work had been told of.</param>
internal sealed record ImagerState(
    string Settings,
    ShotFootprint[] Shots,
    ImagingWork Work,
    int Revision,
    int NewestShotId,
    ImmutableArray<Finding> Findings,
    int NextReview,
    bool IsSettled,
    MigratedStack? Migrated)
{
    /// <summary>In bin widths.</summary>
    private const double SamePlace = 0.05;

    /// <summary>Whether a frame has the same bins: it puts the first and the last shot where the work's did.</summary>
    public bool Fits(LineFrame frame)
    {
        LineFrame saved = Work.Frame;
        IEnumerable<Point> marks = Shots.Take(1).Concat(Shots.TakeLast(1)).SelectMany(shot => (Point[])[shot.From, shot.To]);
        return (frame.BinWidth, frame.CrossWidth, frame.IsAreal) == (saved.BinWidth, saved.CrossWidth, saved.IsAreal)
            && marks.All(mark => frame.Local(mark).DistanceTo(saved.Local(mark)) <= SamePlace * frame.BinWidth);
    }

    /// <summary>The shots that have come or gone since, and both versions of each that has changed.</summary>
    public ShotFootprint[] Changes(IEnumerable<ShotFootprint> now) =>
        [.. Shots.ExceptBy(now.Select(Version), Version), .. now.ExceptBy(Shots.Select(Version), Version)];

    private static (int, long) Version(ShotFootprint shot) => (shot.Id, shot.Signature);
}
