using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging.Patch;

/// <summary>The stack of every bin of a patch. A shot is stacked as it comes, with the model as it stands.</summary>
internal sealed class PatchStack(PagedRecords records)
{
    private readonly PatchGrid grid = ((PatchLayout)records.Layout).Grid;
    private readonly ShotStacker stacker = new(records.Layout.Recipe, hasBare: false);
    private readonly PagedTable<StackedBin> bins = BruteStack.BinTable(records, hasBare: false);

    /// <summary>The stacking slownesses that each cell was first stacked with.</summary>
    private readonly PagedTable<float[]> stackedWith = records.Curves();

    /// <summary>The bins whose arrays no snapshot holds.</summary>
    private readonly HashSet<int> unshared = [];

    /// <summary>The bins of the cells that are being stacked again. The old ones stand until these are whole.</summary>
    private PagedTable<StackedBin> coming = BruteStack.BinTable(records, hasBare: false);

    /// <summary>Cells whose shots have changed, or that the model has left behind. They still take new shots.</summary>
    public NumberSet Stale { get; } = [];

    public void Review(GatherAnalysis cell)
    {
        if (stackedWith.TryGetValue(cell.Number, out float[]? old)
            && cell.Shows(row => cell.LogSlowness[row] - old[row], records.Layout.Recipe))
            Stale.Add(cell.Number);
    }

    /// <param name="curveOf">The logarithm of a cell's stacking slowness, or null to pass it over.</param>
    /// <param name="isComing">Whether a cell is being stacked again.</param>
    public void Add(ConditionedShot shot, Func<int, float[]?> curveOf, Func<int, bool> isComing)
    {
        PagedTable<StackedBin> table = bins;
        foreach ((int bin, StackedBin sum) in stacker.Stack(shot, records.Layout, Curve, Before))
            table[bin] = sum;

        // The stacker asks for a cell's curve just before it comes to its bins.
        float[]? Curve(int cell)
        {
            float[]? curve = curveOf(cell);
            if (curve is not null && !stackedWith.ContainsKey(cell))
                stackedWith[cell] = curve;
            table = isComing(cell) ? coming : bins;
            return curve;
        }

        StackedBin? Before(int bin) => table.GetValueOrDefault(bin) is var old && table == bins && unshared.Add(bin) && old is not null
            ? old with { Trace = old.Trace with { Samples = [.. old.Trace.Samples] } }
            : old;
    }

    public void Begin(IEnumerable<int> cells)
    {
        foreach (int cell in cells)
        {
            Stale.Remove(cell);
            stackedWith.Remove(cell);
        }
    }

    public void Finish(IEnumerable<int> cells)
    {
        foreach (Cell bin in cells.SelectMany(cell => grid.BinsOf(Cell.Of(cell)).Cells))
        {
            if (coming.TryGetValue(bin.Key, out StackedBin? sum))
                bins[bin.Key] = sum;
            else
                bins.Remove(bin.Key);
        }
        coming = BruteStack.BinTable(records, hasBare: false);
    }

    public Func<Cell, StackTrace?> Freeze()
    {
        PagedTable<StackedBin> frozen = bins.Fork();
        unshared.Clear();
        return bin => frozen.GetValueOrDefault(bin.Key)?.Trace;
    }

    public void Save(BinaryWriter writer)
    {
        bins.Save(writer);
        stackedWith.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        bins.Load(reader);
        stackedWith.Load(reader);
    }
}
