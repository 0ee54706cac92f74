using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;
using Field.Realtime.Statics;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <param name="IsCurrent">It is of its image's stack and model. Otherwise it is as the last pause left it.</param>
internal sealed record MigratedSection(StackSection Section, bool IsCurrent);

/// <summary>
/// Keeps the <see cref="TimeMigration"/> of one work's stack, by making again the tiles within reach of what has changed. It is plain
/// data, and is saved as it stands.
/// </summary>
internal sealed class MigratedStack(ImagingWork work, IPageStore? pages)
{
    private readonly PagedTable<StackTrace> traces =
        work.Layout.NewTable<StackTrace>(pages, GatherLayout.UnderSpread, work.Frame.BinWidth);

    private readonly NumberSet staleTiles = [];

    // What the tiles that are not stale were made from.
    private PagedTable<StackedBin> bins = new(null, 0);
    private PagedTable<ModelColumn> columns = new(null, 0);
    private Datum? datum;

    public ImagingWork Work => work;

    /// <summary>If cancelled, it goes on from the same tile when it is called again.</summary>
    /// <param name="image">Of the work as it is now.</param>
    public void Update(LineImage image, CancellationToken cancel)
    {
        MarkStale();
        while (staleTiles.Count > 0)
        {
            cancel.ThrowIfCancellationRequested();
            int tile = staleTiles.Min;
            StackTrace[] made = TimeMigration.Tile(image, work.Frame.BinWidth, tile);
            IEnumerable<int> ofTile = Enumerable.Range(tile * TimeMigration.TileBins, TimeMigration.TileBins);
            foreach (int gone in ofTile.Except(made.Select(trace => trace.Bin)))
                traces.Remove(gone);
            foreach (StackTrace trace in made)
                traces[trace.Bin] = trace;
            staleTiles.Remove(tile);
        }
    }

    /// <summary>As it is now, for any thread to read.</summary>
    public MigratedSection Snapshot(bool isCurrent)
    {
        double width = work.Frame.BinWidth;
        return new(new(work.Recipe.Time, traces.Freeze(trace => trace, bin => bin * width)), isCurrent);
    }

    private void MarkStale()
    {
        GatherLayout layout = work.Layout;
        PagedTable<StackedBin> newBins = work.Stack.Snapshot();
        PagedTable<ModelColumn> newColumns = work.Model!.Columns.Fork();
        Datum newDatum = layout.Statics.Datum;
        IEnumerable<int> changed = newBins.KeysUnlike(bins).Concat(newColumns.KeysUnlike(columns).SelectMany(layout.BinsOf));
        if (datum is not null && datum != newDatum)
            changed = changed.Concat(newBins.Keys.Where(bin => datum.At(layout.CentreOfBin(bin)) != newDatum.At(layout.CentreOfBin(bin))));
        int reach = 1 + (TimeMigration.Reach / TimeMigration.TileBins);
        foreach (int tile in changed.Select(bin => TimeMigration.TileOf(bin)).Distinct())
            staleTiles.UnionWith(Enumerable.Range(tile - reach, (2 * reach) + 1));
        bins = newBins;
        columns = newColumns;
        datum = newDatum;
    }
}
