namespace Field.Realtime.Frame;

/// <summary>Station numbers against distance along the line, kept as the few marks between which they run evenly.</summary>
internal sealed record StationScale(ImmutableList<(double Along, double Number)> Marks, bool OfSources)
{
    private static readonly Comparer<(double Along, double Number)> ByAlong =
        Comparer<(double Along, double Number)>.Create((a, b) => a.Along.CompareTo(b.Along));

    public static StationScale None { get; } = new([], false);

    public double? At(double along)
    {
        if (Marks.Count < 2)
            return null;
        int next = IndexAfter(along);
        var (a, b) = next == 0 || next == Marks.Count ? (Marks[0], Marks[^1]) : (Marks[next - 1], Marks[next]);
        return double.Lerp(a.Number, b.Number, (along - a.Along) / (b.Along - a.Along));
    }

    /// <summary>Numbers that are out of step with their neighbours, as those of a recovery line are, are left out.</summary>
    public StationScale With(double along, double number, double leastGap)
    {
        int next = IndexAfter(along);
        if ((next > 0 && !Follows(Marks[next - 1], (along, number))) || (next < Marks.Count && !Follows((along, number), Marks[next])))
            return this;
        if (next > 0 && next < Marks.Count)
            return Math.Abs(At(along)!.Value - number) < 0.25 ? this : this with { Marks = Marks.Insert(next, (along, number)) };

        // An end mark is moved, not added to, while the numbers go on as before; but not far, or a slow change would go unseen.
        ImmutableList<(double Along, double Number)> marks = Marks.Insert(next, (along, number));
        int inner = next == 0 ? 1 : next - 1;
        if (marks.Count > 2 && Math.Abs(marks[(2 * inner) - next].Number - number) <= 32
            && (this with { Marks = marks.RemoveAt(inner) }) is var moved
            && Math.Abs(moved.At(marks[inner].Along)!.Value - marks[inner].Number) < 0.02)
        {
            return moved;
        }
        return this with { Marks = marks };

        bool Follows((double Along, double Number) a, (double Along, double Number) b) =>
            b.Along - a.Along >= leastGap && a.Number != b.Number
            && (Marks.Count < 2 || b.Number > a.Number == Marks[^1].Number > Marks[0].Number);
    }

    private int IndexAfter(double along) => Marks.BinarySearch((along, 0), ByAlong) is var found && found < 0 ? ~found : found;
}
