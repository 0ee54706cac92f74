namespace Field.Realtime.Refinement;

/// <param name="Stage">What is being done, in a few words.</param>
/// <param name="Fraction">Of the whole run, from 0 to 1.</param>
internal readonly record struct RefineProgress(string Stage, double Fraction);

/// <summary>A second opinion on the velocity model, from gathers. It keeps no state between runs.</summary>
internal interface IRefineMethod
{
    /// <summary>As typed after <c>--method</c>, and as stored.</summary>
    string Name { get; }

    /// <summary>One line for the help and the screen.</summary>
    string Summary { get; }

    /// <summary>The start that it takes when none is named.</summary>
    RefineStart DefaultStart => RefineStart.Live;

    /// <summary>
    /// Looks at <paramref name="cancel"/> every few milliseconds. A long line is given in overlapping parts, one call each.
    /// </summary>
    RefineResult Run(RefineInput input, Action<RefineProgress> progress, CancellationToken cancel);
}
