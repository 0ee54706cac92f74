using Field.Acquisition;

namespace Field.Realtime.Semblance;

/// <summary>The azimuths of each of a supergather's classes of offsets. A trace and its reverse are the same to a ray.</summary>
internal sealed class AzimuthCensus
{
    /// <summary>Each gives a ray two ways, so eight points stand for a ring. That is enough for a body as wide as a few nodes.</summary>
    public const int Sectors = 4;

    public const int Length = Sectors * (OffsetCensus.ClassCount + 2);

    /// <summary>For each sector: the traces in each class, and the sum of the offsets as vectors, squared as complex numbers.</summary>
    public float[] Sums { get; init; } = new float[Length];

    /// <param name="offset">Along and across the receiver lines.</param>
    public void Add(Point offset, int offsetClass)
    {
        int sector = (int)Math.Round((Math.Atan2(offset.Y, offset.X) / Math.PI * Sectors) + Sectors) % Sectors;
        Span<float> its = Of(sector);
        its[offsetClass]++;
        its[^2] += (float)((offset.X * offset.X) - (offset.Y * offset.Y));
        its[^1] += (float)(2 * offset.X * offset.Y);
    }

    public float Traces(int sector, int offsetClass) => Of(sector)[offsetClass];

    /// <summary>The mean of a sector, in which far traces count most, since they part furthest.</summary>
    public Point Direction(int sector)
    {
        double angle = Math.Atan2(Of(sector)[^1], Of(sector)[^2]) / 2;
        return new Point(Math.Cos(angle), Math.Sin(angle));
    }

    /// <summary>Each sector's direction, and its share of the squared offsets, by which it counts in a stacking velocity.</summary>
    public (Point Direction, double Share)[] Means(OffsetCensus census)
    {
        // The least bit in each keeps the shares defined where there is no offset at all.
        double[] sums = [.. Enumerable.Repeat(1e-9, Sectors)];
        foreach ((int index, OffsetClass part) in census.Classes.Index().Where(part => part.Item.Traces > 0))
        {
            for (int sector = 0; sector < Sectors; sector++)
                sums[sector] += Traces(sector, index) * part.Offset * part.Offset;
        }
        double total = sums.Sum();
        return [.. sums.Select((sum, sector) => (Direction(sector), sum / total))];
    }

    private Span<float> Of(int sector) => Sums.AsSpan(sector * Length / Sectors, Length / Sectors);
}
