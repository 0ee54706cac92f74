using Field.Realtime.Conditioning;
using Field.Realtime.Kernels;
using Field.Realtime.Paging;
using Field.Realtime.Semblance;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>One bin's stack, with the number of live traces behind each sample.</summary>
internal sealed record StackedBin(StackTrace Trace, ushort[] Live);

/// <summary>
/// The stack of every CMP bin, with the model's stacking velocities. New shots are stacked in as they come, with the model as it stands.
/// Where the model has since moved enough to matter, the bins are stacked again from the archive.
/// </summary>
internal sealed class BruteStack(PagedRecords records)
{
    /// <summary>The RMS phase error across the offsets, in radians, at which a supergather's bins are stacked again.</summary>
    private const double Tolerance = 0.2;

    /// <summary>
    /// Behind a moving spread, restacking waits for this many supergathers so that each shot is read back only a few times.
    /// </summary>
    private const int RestackTogether = 12;

    private readonly Recipe recipe = records.Layout.Recipe;
    private readonly Conditioner conditioner = new(records.Layout.Recipe, KernelWidths.Widest);
    private readonly NormalMoveout moveout = new(records.Layout.Recipe.Time);
    private readonly float[] conditioned = new float[records.Layout.Recipe.Time.Count];
    private readonly float[] corrected = new float[records.Layout.Recipe.Time.Count];
    private readonly NumberSet drifted = [];
    private readonly NumberSet stale = [];
    private readonly PagedTable<StackedBin> bins = records.Bins();

    /// <summary>The stacking slownesses that each supergather's bins were stacked with.</summary>
    private readonly PagedTable<float[]> stackedWith = records.Curves();

    public StackSection Section => new(recipe.Time, bins.Freeze(bin => bin.Trace, records.AlongOfBin));

    public IEnumerable<int> Stale => stale;

    /// <summary>Stacking slowness at each sample of a conditioned trace.</summary>
    public static float[] SlownessOf(GatherAnalysis gather, Recipe recipe)
    {
        Axis rows = recipe.Rows;
        float[] slowness = new float[recipe.Time.Count];
        for (int i = 0; i < slowness.Length; i++)
            slowness[i] = MathF.Exp(rows.Interpolate(gather.LogSlowness, recipe.Time[i]));
        return slowness;
    }

    public void MarkStale(IEnumerable<int> gathers) => stale.UnionWith(gathers);

    /// <summary>Decides what to stack again. Supergathers that are still filling wait.</summary>
    /// <param name="changed">The supergathers whose analyses are new since the last review.</param>
    public void Review(IEnumerable<int> changed, IReadOnlyDictionary<int, GatherAnalysis> analyses, Func<int, bool> isFilling)
    {
        foreach (int number in changed)
        {
            if (!analyses.TryGetValue(number, out GatherAnalysis? gather) || !stackedWith.TryGetValue(number, out float[]? old))
                continue;
            double error = old.Select((value, row) => Math.Pow((gather.LogSlowness[row] - value) * gather.Aperture[row], 2)).Average();
            if (2 * Math.PI * Math.Sqrt(error) / recipe.Period > Tolerance)
                drifted.Add(number);
        }
        int[] ready = [.. drifted.Where(number => !isFilling(number))];
        if (ready.Length >= Math.Min(RestackTogether, drifted.Count))
            MarkStale(ready);
    }

    /// <summary>Stacks a new shot into the bins that are not about to be stacked again.</summary>
    public void Add(CheckedShot shot, GatherLayout layout, IReadOnlyDictionary<int, GatherAnalysis> analyses) =>
        Add(shot, layout, analyses, gather => !stale.Contains(gather), owned: null);

    public void Restack(
        GatherLayout layout, IReadOnlyDictionary<int, GatherAnalysis> analyses, Func<int, int, IEnumerable<CheckedShot>> shotsOver,
        CancellationToken cancel)
    {
        while (stale.Count > 0)
        {
            HashSet<int> part = [.. stale.Lowest(128)];
            foreach (int gather in part)
            {
                stackedWith.Remove(gather);
                for (int bin = gather * recipe.BinsPerGather; bin < (gather + 1) * recipe.BinsPerGather; bin++)
                    bins.Remove(bin);
            }
            var owned = new Dictionary<int, float[]>();
            foreach (CheckedShot shot in shotsOver(part.Min(), part.Max()))
            {
                cancel.ThrowIfCancellationRequested();
                Add(shot, layout, analyses, part.Contains, owned);
            }
            stale.ExceptWith(part);
            drifted.ExceptWith(part);
        }
    }

    public void Save(BinaryWriter writer)
    {
        bins.Save(writer);
        stackedWith.Save(writer);
        drifted.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        bins.Load(reader);
        stackedWith.Load(reader);
        drifted.Load(reader);
    }

    /// <param name="owned">Supergathers that no snapshot has seen, whose traces may be changed in place, with their slownesses.</param>
    private void Add(
        CheckedShot shot, GatherLayout layout, IReadOnlyDictionary<int, GatherAnalysis> analyses, Func<int, bool> wanted,
        Dictionary<int, float[]>? owned)
    {
        Dictionary<int, float[]> slownesses = owned ?? [];
        foreach ((int bin, int trace, double offset) in layout.Bin(shot))
        {
            int number = layout.GatherOfBin(bin);
            if (!wanted(number) || !analyses.TryGetValue(number, out GatherAnalysis? gather)
                || conditioner.Apply(shot, trace, conditioned) is null)
                continue;
            if (!slownesses.TryGetValue(number, out float[]? slowness))
                slownesses[number] = slowness = SlownessOf(gather, recipe);
            if (!stackedWith.ContainsKey(number))
                stackedWith[number] = gather.LogSlowness;
            moveout.Set(slowness, offset);
            Array.Clear(corrected);
            moveout.Adjoint(conditioned, corrected);

            StackedBin? old = bins.GetValueOrDefault(bin);
            float[] mean = old is null ? new float[corrected.Length] : owned is null ? [.. old.Trace.Samples] : old.Trace.Samples;
            ushort[] live = old?.Live ?? new ushort[corrected.Length];
            RunningMean.Blend(corrected, mean, live, KernelWidths.Widest);
            bins[bin] = new StackedBin(new StackTrace(bin, records.AlongOfBin(bin), (old?.Trace.Fold ?? 0) + 1, mean), live);
        }
    }
}
