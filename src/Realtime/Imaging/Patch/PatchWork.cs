using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;
using Field.Realtime.Statics;
using Field.Realtime.Velocity;
using Field.Realtime.Velocity.Patch;

namespace Field.Realtime.Imaging.Patch;

/// <summary>
/// The cube, model and stack of a patch. Hundreds of shots touch each cell, so stale cells are made again together, in one pass over
/// the archive that goes on between shots, and only a pause waits for it.
/// </summary>
internal sealed class PatchWork : IImagingWork
{
    /// <summary>The background is sought in a sample of the cells.</summary>
    private const int MostSearched = 400;

    private const int ShotsPerUpdate = 64;

    private readonly PagedRecords records;
    private readonly ImagingSettings settings;
    private readonly ShotIndex shots;
    private readonly Conditioner conditioner;
    private readonly PatchCube cube;
    private readonly PatchStack stack;
    private readonly PatchStatics statics;

    /// <summary>Cells with shots that have come or gone since the statics were fitted.</summary>
    private readonly HashSet<int> unfitted = [];

    /// <summary>Cells that have changed since the last thorough search.</summary>
    private readonly NumberSet unsettled = [];

    private PatchLayout layout;
    private Pass? pass;

    public PatchWork(PagedRecords records, ImagingSettings settings, ShotIndex shots)
    {
        (this.records, this.settings, this.shots, layout) = (records, settings, shots, (PatchLayout)records.Layout);
        conditioner = new(layout.Recipe, KernelWidths.Widest);
        (cube, stack) = (new(layout, records.Spectra(), records.Store), new(records));
        statics = new(layout.Statics, layout.Grid, Recipe.MaxOffset, Recipe.Period);
    }

    public GatherLayout Layout
    {
        get => layout;
        set => layout = (PatchLayout)value;
    }

    public PatchModel? Model { get; private set; }

    public bool HasModel => Model is not null;

    public bool HasSignal => Model?.Notes.Values.Any(cell => cell.Gather.HasSignal) is true;

    public bool IsBehind => cube.Stale.Count > 0 || pass is { IsStack: false };

    public bool HasRestacking => pass is not null || IsBehind || (stack.Stale.Count > 0 && Model?.Notes.Count > 0);

    private Recipe Recipe => layout.Recipe;

    public bool HasMovedOn(int shotsSince) => shotsSince >= ShotsPerUpdate;

    public void Add(CheckedShot shot, ShotFootprint footprint)
    {
        statics.Register(shot.Id, shot.Record.Header, shot.Verdict, layout.Frame);
        unfitted.UnionWith(CellsOf(footprint));
        using ConditionedShot ready = new(shot, layout = layout with { Statics = statics.Table }, conditioner);
        cube.Add(ready);
        if (Model?.Notes.Count > 0)
            stack.Add(ready, Model.Curve, IsRestacked);
        else
            stack.Stale.UnionWith(CellsOf(footprint));
    }

    public void MarkStale(ShotFootprint footprint)
    {
        statics.Forget(footprint.Id);
        unfitted.UnionWith(CellsOf(footprint));
        MarkStale([.. CellsOf(footprint)]);
    }

    public void RestackOneShot()
    {
        if (pass is null)
        {
            FitStatics(CancellationToken.None);
            HashSet<int> cells = [.. IsBehind ? cube.Stale : stack.Stale];
            pass = new(!IsBehind, cells, new(ShotsOver(cells)));
            if (pass.IsStack)
            {
                stack.Begin(cells);
            }
            else
            {
                cube.Clear(cells);
                statics.Apply(cells);
            }
        }
        foreach (CheckedShot shot in shots.Read(pass.Shots.TryDequeue(out int id) ? [id] : []))
        {
            using ConditionedShot ready = new(shot, layout, conditioner, pass.Cells.Contains);
            if (pass.IsStack)
                stack.Add(ready, cell => IsRestacked(cell) ? Model!.Curve(cell) : null, IsRestacked);
            else
                cube.Add(ready);
        }
        if (pass.Shots.Count > 0)
            return;
        if (pass.IsStack)
            stack.Finish(pass.Cells.Order());
        pass = null;
    }

    public Background? FindBackground(CancellationToken cancel)
    {
        Refresh(waits: true, isThorough: false, cancel);
        int stride = 1 + (cube.Spectra.Count / MostSearched);
        GatherSpectrum[] gathers = [.. cube.Spectra.Keys.Where((_, i) => i % stride == 0).Select(key => cube.Spectra[key])];
        return gathers.Length == 0 ? null
            : BackgroundSearch.Run(gathers, Recipe, LiveModel.Water(gathers.MinBy(gather => gather.WaterDepth), settings), null, cancel);
    }

    public void Restart(Background background, bool isExact = false)
    {
        Model = new(layout, cube.Spectra, new(background.Layers, Cell.Of(cube.Spectra.First), background.Column), settings, records);
        cube.Changed.UnionWith(cube.Spectra.Keys);
    }

    public LineImage? Update(bool thorough, int revision, int newestId, IReadOnlyList<Finding> standing, CancellationToken cancel)
    {
        Refresh(waits: thorough, thorough, cancel);
        if (Model is null && FindBackground(cancel) is { } background)
            Restart(background);
        if (Model is null)
            return null;
        bool isNew = Model.Notes.Count == 0;
        unsettled.UnionWith(cube.Changed);
        foreach (Cell[] part in PatchModel.Parts(thorough ? unsettled : cube.Changed))
        {
            CellBox analysed = Model.Update(part, thorough, cancel);
            cube.Changed.ExceptWith(part.Select(cell => cell.Key));
            unsettled.ExceptWith(thorough ? part.Select(cell => cell.Key) : []);
            foreach (Cell cell in analysed.Cells.Where(cell => thorough && Model.Notes.ContainsKey(cell)))
                stack.Review(Model.Analyses[cell.Key]);
        }
        for (; (thorough || isNew) && HasRestacking; cancel.ThrowIfCancellationRequested())
            RestackOneShot();
        PatchBodies bodies = new(Model, layout.Grid, Recipe, settings.AnomalyPercent / 100, standing);
        return Describe(revision, newestId, [.. bodies.Find()]);
    }

    public LineImage? Describe(int revision, int newestId, ImmutableArray<Finding> findings)
    {
        if (Model is not { Notes.Count: > 0 })
            return null;
        GatherNote[] notes = [.. Model.Notes.Values.Select(cell => cell.Gather).OrderBy(cell => cell.Number)];
        double power = notes.Sum(cell => (double)cell.LiveShare * cell.Power) / Math.Max(notes.Sum(cell => (double)cell.LiveShare), 1e-9);
        (PagedTable<ModelColumn> columns, PagedTable<GatherSpectrum> spectra) = (Model.Columns.Fork(), cube.Spectra.Fork());
        (CellBox cells, PatchGrid grid, Recipe recipe) = (CellBox.Of(Model.Notes.Keys), layout.Grid, Recipe);
        return new LineImage(
            revision, newestId, "live", RecipeWords.Datum(layout), power, new(ColumnBuilder.TimeAxis(recipe), []), new(recipe.Time, []),
            findings, RecipeWords.List(layout, grid.Width, Model.Field.Layers))
        {
            Floating = layout.Statics.Datum,
            Statics = recipe.Ground.IsLand ? layout.Statics : null,
            Volume = new(
                grid, cells, grid.BinsOf(cells.First).Join(grid.BinsOf(cells.Last)), cell => columns.GetValueOrDefault(cell.Key),
                stack.Freeze(), cell => spectra.GetValueOrDefault(cell.Key) is { } gather ? CubeViews.Panel(gather, recipe) : null),
        };
    }

    public void Save(BinaryWriter writer)
    {
        cube.Measure(IsWhole);
        writer.WriteArray<int>([.. cube.Stale.Union(cube.Changed).Union(pass is { IsStack: false } ? pass.Cells : [])]);
        writer.WriteArray<int>([.. stack.Stale.Union(pass is { IsStack: true } ? pass.Cells : [])]);
        writer.Write(Model!.Field.Layers);
        writer.WriteArray<CellBox>([Model.Field.Box]);
        foreach (Cell node in Model.Field.Box.Cells)
            writer.WriteArray<double>(Model.Field[node]);
        unsettled.Save(writer);
        cube.Spectra.Save(writer);
        Model.Save(writer);
        stack.Save(writer);
        StaticsBytes.Write(writer, statics.Table);
    }

    public void Load(BinaryReader reader)
    {
        cube.Stale.UnionWith(reader.ReadArray<int>());
        stack.Stale.UnionWith(reader.ReadArray<int>());
        (Layering layers, CellBox box) = (reader.ReadLayers(), reader.ReadArray<CellBox>(1)[0]);
        ArealField field = new(layers, box.First, new double[layers.Count]);
        field.Cover(box);
        foreach (Cell node in box.Cells)
            reader.ReadArray<double>(layers.Count).CopyTo(field[node], 0);
        unsettled.Load(reader);
        cube.Spectra.Load(reader);
        Model = new(layout, cube.Spectra, field, settings, records);
        Model.Load(reader);
        stack.Load(reader);
        statics.Load(reader);
        layout = layout with { Statics = statics.Table };
    }

    private void MarkStale(int[] cells)
    {
        cube.Stale.UnionWith(cells);
        stack.Stale.UnionWith(cells);
    }

    private IEnumerable<int> CellsOf(ShotFootprint shot) => shot.Cells(layout.Grid).Cells.Select(cell => cell.Key);

    private List<int> ShotsOver(HashSet<int> cells)
    {
        CellBox all = CellBox.Of(cells.Select(Cell.Of));
        return [.. shots.Footprints.Where(shot => shot.Cells(layout.Grid).Overlaps(all) && CellsOf(shot).Any(cells.Contains))
            .Select(shot => shot.Id)];
    }

    private void FitStatics(CancellationToken cancel)
    {
        if (unfitted.Count > 0)
            statics.Fit(ShotsOver(unfitted), shots.Archive, layout.Frame, cancel);
        unfitted.Clear();
        layout = layout with { Statics = statics.Table };
    }

    private bool IsRestacked(int cell) => pass is { IsStack: true } && pass.Cells.Contains(cell);

    private bool IsWhole(int cell) => pass is not { IsStack: false } || !pass.Cells.Contains(cell);

    private void Refresh(bool waits, bool isThorough, CancellationToken cancel)
    {
        FitStatics(cancel);
        MarkStale(isThorough && pass is not { IsStack: false } ? [.. statics.Outdated()] : []);
        for (; waits && IsBehind; cancel.ThrowIfCancellationRequested())
            RestackOneShot();
        cube.Measure(IsWhole);
    }

    /// <summary>Cells of the cube or of the stack that were emptied, and the earlier shots that they still lack.</summary>
    private sealed record Pass(bool IsStack, HashSet<int> Cells, Queue<int> Shots);
}
