using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Imaging.Patch;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Paging;
using Field.Realtime.Semblance;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>Makes the snapshot of the model and the stack that other threads read.</summary>
internal static class LiveImage
{
    /// <summary>Null while there is nothing to model.</summary>
    public static LineImage? Of(ImagingWork work, int revision, int newestId, ImmutableArray<Finding> findings)
    {
        if (work.Model is not { Notes.Count: > 0 } model)
            return null;
        GatherLayout layout = work.Layout;
        Recipe recipe = layout.Recipe;
        double chances = model.Notes.Values.Sum(gather => (double)gather.LiveShare);
        double power = chances > 0 ? model.Notes.Values.Sum(gather => (double)gather.LiveShare * gather.Power) / chances : 0;
        PagedTable<ModelColumn> columns = model.Columns.Fork();
        PagedTable<StackedBin> bins = work.Stack.Snapshot();
        AlongLine<ModelColumn> line = layout.IsAreal ? [] : columns.Freeze(column => column, gather => layout.ColumnOf(gather).X);
        AlongLine<StackTrace> section = layout.IsAreal ? [] : bins.Freeze(bin => bin.Trace, bin => layout.CentreOfBin(bin).X);
        return new LineImage(
            revision, newestId, "live", RecipeWords.Datum(layout), power, new(ColumnBuilder.TimeAxis(recipe), line),
            new(recipe.Time, section), findings, RecipeWords.List(layout, model.Field.Spacing, model.Field.Layers))
        {
            Floating = layout.Statics.Datum,
            Statics = recipe.Ground.IsLand ? layout.Statics : null,
            Volume = layout.IsAreal ? Volume(layout, columns, bins, work.Cube.Spectra.Fork()) : null,
        };
    }

    private static PatchVolume Volume(
        GatherLayout layout, PagedTable<ModelColumn> columns, PagedTable<StackedBin> bins, PagedTable<GatherSpectrum> spectra)
    {
        CellBox cells = CellBox.Of(columns.Keys.Select(layout.CellOf));
        return new PatchVolume(
            layout.Grid, cells, layout.Grid.BinsOf(cells.First).Join(layout.Grid.BinsOf(cells.Last)),
            cell => columns.GetValueOrDefault(layout.KeyOf(cell)),
            bin => bins.GetValueOrDefault(layout.KeyOf(bin))?.Trace,
            cell => spectra.GetValueOrDefault(layout.KeyOf(cell)) is { } gather ? CubeViews.Panel(gather, layout.Recipe) : null);
    }
}
