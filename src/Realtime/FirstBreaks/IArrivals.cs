namespace Field.Realtime.FirstBreaks;

/// <summary>Times a trace's first arrival in the way that suits its wavelet.</summary>
internal interface IArrivals
{
    /// <summary>
    /// The first arrival between two samples whose energy is <paramref name="least"/> times the noise, and how many times it is. NaN and
    /// zero where there is none.
    /// </summary>
    /// <param name="isAhead">The shot is under way and its sound has not yet come, so even a very faint rise is the ground's.</param>
    (double Sample, double Rise) Find(int trace, double from, double to, double least, bool isAhead);

    /// <summary>Its time to a fraction of a sample, once the period of the first arrivals is known.</summary>
    double Sharpen(int trace, double found);
}
