namespace Field.Realtime.Numerics.Paging;

/// <summary>Where records go when they leave memory. Any thread may put them. It gives null where it cannot take them now.</summary>
internal interface IPageStore
{
    /// <param name="records">A whole number of records, one after another.</param>
    IPage? Put(ReadOnlySpan<byte> records, int recordLength);

    /// <param name="records">Plain data, as all saved state is.</param>
    IPage? Put<T>(IReadOnlyList<T> records) where T : class;
}

/// <summary>
/// Records that never change, kept for as long as anything refers to them. They are read the way they were put, and one that cannot be
/// read back as it was written is an <see cref="IOException"/>.
/// </summary>
internal interface IPage
{
    void Read(int index, Span<byte> record);

    T Read<T>(int index) where T : class;
}
