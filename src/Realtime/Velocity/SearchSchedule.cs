namespace Field.Realtime.Velocity;

/// <summary>One pass of the search, with new rays and a new prior.</summary>
/// <param name="Smoothing">Of the cube, in the logarithm of slowness.</param>
/// <param name="LateralDeviation">The change of ln s from node to node that the prior allows anywhere.</param>
internal readonly record struct SearchPass(double Smoothing, double LateralDeviation, int Iterations)
{
    /// <summary>
    /// The model has moved little since the pass before, so that pass's G still serves. It only guides the search: each pass starts
    /// from the slownesses that new rays give.
    /// </summary>
    public bool KeepsOperator { get; init; }
}

/// <param name="Margin">The nodes about those that have changed which are searched too, as a share of the rays' reach.</param>
internal sealed record SearchEffort(double Margin, SearchPass[] Passes)
{
    /// <summary>The supergathers beyond the searched nodes that are analysed again, as a share of the rays' reach.</summary>
    public double Analysed { get; init; } = 1;
}

/// <summary>
/// How widely and how long the model is searched, while the crew shoots and in a pause. Like the cube, the prior starts loose and
/// tightens, or it would hold down a lens before the search had found it. The passes were set by trial on modelled lines and surveys.
/// </summary>
/// <param name="MostNodes">Each way. More are searched in overlapping parts, which bounds the memory of a search.</param>
/// <param name="RayShare">The share of the longest ray's reach that counts.</param>
internal sealed record SearchSchedule(SearchEffort Quick, SearchEffort Thorough, int MostNodes, double RayShare)
{
    public static SearchSchedule Line { get; } = new(
        Quick: new(Margin: 0.5, [new(0.03, 0.003, 8), new(0.01, 0.00075, 8) { KeepsOperator = true }]),
        Thorough: new(
            Margin: 2,
            [
                new(0.04, 0.004, 12), new(0.02, 0.0015, 12) { KeepsOperator = true }, new(0.005, 0.0005, 12),
                new(0.005, 0.0005, 12) { KeepsOperator = true }, new(0.005, 0.0005, 12) { KeepsOperator = true },
            ]),
        MostNodes: 96,
        RayShare: 1);

    /// <summary>
    /// The prior is looser than a line's: a node has twice the lateral terms and half the supergathers, and the fold is far higher. Rays
    /// that go further than half of their reach are few, and only in the top layers. A ring of supergathers about a search
    /// holds nearly as many as the search, so it waits for the pause.
    /// </summary>
    public static SearchSchedule Patch { get; } = new(
        Quick: new(Margin: 0.25, [new(0.015, 0.015, 8)]) { Analysed = 0 },
        Thorough: new(Margin: 1, [new(0.03, 0.03, 10), new(0.005, 0.015, 10), new(0.005, 0.015, 10) { KeepsOperator = true }]),
        MostNodes: 32,
        RayShare: 0.5);
}
