using Field.Realtime.Engine;

namespace Field.Plots;

/// <summary>The stack migrated in time, whose beds lie where the model's do.</summary>
internal static class MigratedPlots
{
    private const string Title = "Migrated stack";

    public static Figure Stack(LineSnapshot line, Viewport view) =>
        line is { Frame: { } frame, Image.Migrated.Section: { Traces.IsEmpty: false } stack }
            ? SectionPlots.Traces(Title, line, frame, stack, view)
            : new Figure(Title) { Empty = LineAxes.NoModel(line) };

    /// <summary>The model's colours, shaded by the stack.</summary>
    public static Figure UnderModel(LineSnapshot line, Viewport view, string quantity)
    {
        if (line is not { Image.Migrated: { Section.Traces.IsEmpty: false } migrated })
            return SectionPlots.Velocity(line, view, quantity, inDepth: false) with { Note = "the stack is migrated when the crew pauses" };

        // The model goes on where the crew has shot since the last pause, so the cells are those of the newest stack.
        Figure stack = Stack(line, view);
        Raster? cells = SectionPlots.Stack(line, view).Raster;
        Figure model = SectionPlots.Velocity(line, view, quantity, inDepth: false, cellsOf: cells);
        return model with
        {
            Title = $"{model.Title} on the migrated stack",
            Note = migrated.IsCurrent ? model.Note : "the stack is as of the last pause",
            Raster = model.Raster is { } colours ? colours with { Shade = Shade(stack, colours) } : null,
        };
    }

    private static byte[]? Shade(Figure stack, Raster cells)
    {
        if (stack is not { Raster: { } amplitudes, Colours.Max: var clip })
            return null;
        byte[] shade = new byte[cells.Columns * cells.Rows];
        for (int cell = 0; cell < shade.Length; cell++)
        {
            int column = amplitudes.Across.IndexOf(cells.Across.Centre(cell / cells.Rows));
            int row = amplitudes.Down.IndexOf(cells.Down.Centre(cell % cells.Rows));
            if ((uint)column < amplitudes.Columns && (uint)row < amplitudes.Rows)
                shade[cell] = (byte)sbyte.CreateSaturating(sbyte.MaxValue * amplitudes.ValueAt((column * amplitudes.Rows) + row) / clip);
        }
        return shade;
    }

    extension(Raster raster)
    {
        public Partition Across => new(raster.X0, raster.X1, raster.Columns);

        public Partition Down => new(raster.Y0, raster.Y1, raster.Rows);
    }
}
