using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;

namespace Field.Realtime.Velocity.Patch;

/// <summary>
/// Keeps a patch's model up to date with its cube. An update searches again, from where the last one ended, on the nodes about the
/// cells that have changed, so its cost does not depend on the size of the survey.
/// </summary>
internal sealed class PatchModel
{
    /// <summary>A larger area is solved in overlapping parts of so many cells each way, which bounds the memory of a search.</summary>
    private const int MostCells = 32;

    /// <summary>A node's background is the median of every so many nodes, up to so many away: about 1.5 of the longest offsets.</summary>
    private const int BackgroundStep = 3, BackgroundReach = 18;

    // The prior is looser than a line's: a node has twice the lateral terms and half the supergathers, and the fold is far higher.
    // Set by trial on one modelled survey.
    private static readonly SearchPass[] QuickPasses = [new(0.015, 0.015, 8)];
    private static readonly SearchPass[] ThoroughPasses =
        [new(0.03, 0.03, 10), new(0.005, 0.015, 10), new(0.005, 0.015, 10) { KeepsOperator = true }];

    private readonly PagedTable<GatherSpectrum> spectra;
    private readonly ImagingSettings settings;
    private readonly Recipe recipe;
    private readonly PatchGrid grid;
    private readonly PatchRays[] rays;
    private readonly PatchSolver solver;

    public PatchModel(
        PatchLayout layout, PagedTable<GatherSpectrum> spectra, ArealField field, ImagingSettings settings, PagedRecords records)
    {
        (recipe, grid, this.spectra, Field, this.settings) = (layout.Recipe, layout.Grid, spectra, field, settings);
        (Analyses, Columns) = (records.Analyses(), records.Columns());
        rays = Cores.Each(() => new PatchRays(recipe, field, grid));
        solver = new PatchSolver(recipe, field, rays, cell => LiveModel.Water(spectra.GetValueOrDefault(cell.Key), settings));
    }

    public ArealField Field { get; }

    public PagedTable<GatherAnalysis> Analyses { get; }

    /// <summary>Each under its cell's middle bin.</summary>
    public PagedTable<ModelColumn> Columns { get; }

    /// <summary>One for each analysis.</summary>
    public Dictionary<Cell, CellNote> Notes { get; } = [];

    /// <summary>Cells traced by all searches so far: the measure of their cost.</summary>
    public long CellsTraced { get; private set; }

    /// <summary>Rays that go further than half of their reach are few, and only in the top layers.</summary>
    private int Margin => (rays[0].Tracer.Reach + 1) / 2;

    /// <summary>Parts cells into those that are solved together.</summary>
    public static IEnumerable<Cell[]> Parts(IEnumerable<int> keys)
    {
        Cell[] cells = [.. keys.Select(Cell.Of)];
        CellBox all = cells.Length == 0 ? default : CellBox.Of(cells);
        static int Part(int index, int count) => index * ((count + MostCells - 1) / MostCells) / count;
        return cells.GroupBy(cell => (Part(cell.Column - all.First.Column, all.Columns), Part(cell.Row - all.First.Row, all.Rows)))
            .Select(part => part.ToArray());
    }

    /// <summary>If cancelled, it leaves the field as it was.</summary>
    /// <returns>The cells that have been analysed anew.</returns>
    public CellBox Update(Cell[] part, bool thorough, CancellationToken cancel)
    {
        CellBox changed = CellBox.Of(part);
        Field.Cover(changed.Widened(Margin));
        CellBox free = changed.Widened(thorough ? Margin : 1).Within(Field.Box);

        // Nodes beyond the last cells are crossed only by these cells' rays, so they are solved with them.
        CellBox wider = free.Widened(Margin).Within(Field.Box);
        free = wider.Cells.All(cell => free.Holds(cell) || !spectra.ContainsKey(cell.Key)) ? wider : free;
        CellBox seen = free.Widened(Margin);
        List<GatherSpectrum> gathers = [.. seen.Cells.Select(cell => spectra.GetValueOrDefault(cell.Key)).OfType<GatherSpectrum>()
            .Where(gather => gather.Census.Fold >= LiveModel.LeastFold)];
        double[][] before = [.. free.Cells.Select(node => Field[node].ToArray())];
        try
        {
            SearchPass[] passes = thorough ? ThoroughPasses : QuickPasses;
            solver.Solve(gathers, free, passes, cancel);
            CellsTraced += passes.Length * gathers.Count;
        }
        catch (OperationCanceledException)
        {
            foreach ((int index, double[] column) in before.Index())
                column.CopyTo(Field[free.At(index)], 0);
            throw;
        }
        Describe(thorough ? seen : free);
        return thorough ? seen : free;
    }

    /// <summary>Stacking slowness for a cell, or for one that is new its nearest neighbour's.</summary>
    public float[]? Curve(int key)
    {
        if (Analyses.TryGetValue(key, out GatherAnalysis? own) || Notes.Count == 0)
            return own?.LogSlowness;
        Cell cell = Cell.Of(key);
        return Analyses[Notes.Where(note => note.Value.Gather.HasSignal).Select(note => note.Key).DefaultIfEmpty(Notes.Keys.First())
            .MinBy(near => (Math.Abs(near.Column - cell.Column) + Math.Abs(near.Row - cell.Row), near.Key)).Key].LogSlowness;
    }

    /// <summary>Writes all but the field.</summary>
    public void Save(BinaryWriter writer)
    {
        Analyses.Save(writer);
        Columns.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        Analyses.Load(reader);
        Columns.Load(reader);
        foreach ((int key, GatherAnalysis gather) in Analyses)
            Notes[Cell.Of(key)] = CellNote.Of(gather, Field, Cell.Of(key), recipe);
        foreach (Cell cell in Notes.Keys.ToArray())
            Notes[cell] = Notes[cell] with { Background = Background(cell) };
    }

    /// <summary>Works out all that follows from the field in some cells.</summary>
    private void Describe(CellBox box)
    {
        Cell[] cells = [.. box.Cells];
        GatherSpectrum?[] gathers = Array.ConvertAll(cells, cell => spectra.GetValueOrDefault(cell.Key));
        var analyses = new GatherAnalysis?[cells.Length];
        Cores.For(cells.Length, (worker, i) =>
        {
            if (gathers[i] is not { } gather)
                return;
            rays[worker].Cut(gather);
            analyses[i] = GatherAnalysis.Of(gather, rays[worker].Tracer, null, LiveModel.Water(gather, settings), recipe);
        });
        foreach ((Cell cell, GatherAnalysis? analysis) in cells.Zip(analyses))
        {
            if (analysis is not null)
            {
                Analyses[cell.Key] = analysis;
                Notes[cell] = CellNote.Of(Analyses[cell.Key], Field, cell, recipe);
            }
            else if (Notes.Remove(cell))
            {
                Analyses.Remove(cell.Key);
                Columns.Remove(cell.Key);
            }
        }
        foreach (Cell cell in box.Cells.Where(Notes.ContainsKey))
        {
            Point away = grid.CentreOfBin(grid.MiddleBin(cell)).Minus(grid.Centre(cell));
            SlownessField here = new(Field.Layers, 1, 0, new double[Field.Layers.Count]);
            Field.Sample(cell, new(away.X / grid.Width, away.Y / grid.Height), here[0]);
            Notes[cell] = Notes[cell] with { Background = Background(cell) };
            ModelColumn column = Columns[cell.Key] = ColumnBuilder.Build(0, Analyses[cell.Key], here, Notes[cell].Background, recipe);
            if (!column.IsFinite)
                throw new ArithmeticException("the solver diverged");
        }
    }

    private float[] Background(Cell cell)
    {
        double[][] near = [.. new CellBox().Widened(BackgroundReach / BackgroundStep).Cells
            .Select(step => cell.Moved(BackgroundStep * step.Column, BackgroundStep * step.Row))
            .Where(node => Notes.GetValueOrDefault(node)?.Gather.Confidence >= GatherAnalysis.LowConfidence)
            .DefaultIfEmpty(cell).Select(node => Field[node])];
        return [.. Enumerable.Range(0, Field.Layers.Count).Select(layer => (float)Robust.Median(near.Select(column => column[layer])))];
    }
}

/// <summary>What stays in memory of a cell, for the search for bodies. The arrays have a value for each layer.</summary>
internal sealed record CellNote(GatherNote Gather, float[] Confidence, float[] Background)
{
    public static CellNote Of(GatherAnalysis gather, ArealField field, Cell cell, Recipe recipe)
    {
        float[] confidence = new float[field.Layers.Count];
        double top = 0;
        for (int layer = 0; layer < confidence.Length; layer++)
        {
            double span = 2 * field.Layers.Thickness[layer] * Math.Exp(field[cell][layer]);
            confidence[layer] = top + (span / 2) <= recipe.Time.Last ? gather.Confidence(recipe.Rows.Nearest(top + (span / 2))) : 0;
            top += span;
        }
        return new(GatherNote.Of(gather), confidence, [.. field[cell].Select(value => (float)value)]);
    }
}
