using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;

namespace Field.Realtime.Semblance;

/// <summary>A patch's supergathers are cells that are about square. They and the bins are numbered by <see cref="Cell.Key"/>.</summary>
internal sealed record PatchLayout(LineFrame Frame, Recipe Recipe) : GatherLayout(Frame, Recipe)
{
    public PatchGrid Grid { get; } = new(
        Frame, Recipe.BinsPerGather, Math.Max(1, (int)Math.Round(Recipe.BinsPerGather * Frame.BinWidth / Frame.CrossWidth!.Value)));

    public override int BinAt(Point midpoint) => Grid.BinAt(Grid.Local(midpoint)).Key;

    public override int GatherOfBin(int bin) => Grid.CellOf(Cell.Of(bin)).Key;

    /// <summary>A cell is at distance 0 in the planes that its rays are traced in.</summary>
    public override double CentreOf(int gather) => 0;

    /// <summary>A line keeps twice what it needs. A patch keeps the square of what is needed, and what the largest search reads.</summary>
    public override int Resident(double records) => (int)Math.Max(records * records / 4, 2048);
}
