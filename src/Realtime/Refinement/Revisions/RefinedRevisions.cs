namespace Field.Realtime.Refinement.Revisions;

/// <summary>A line's refined models, oldest first, and the operator's choice among them.</summary>
/// <param name="Chosen">Null for the live model.</param>
/// <param name="Lost">The numbers of those whose files were found missing or damaged.</param>
internal sealed record RefinedRevisions(ImmutableList<RefinedRevision> All, RefinedRevision? Chosen, ImmutableHashSet<int> Lost)
{
    public static RefinedRevisions None { get; } = new([], null, []);

    public int NextNumber => All.IsEmpty ? 1 : All[^1].Number + 1;

    public RefinedRevision? Find(int? number) => All.FindLast(revision => revision.Number == number);

    public RefinedRevisions WithLost(int number) => this with { Lost = Lost.Add(number) };
}
