namespace Field.Realtime.Numerics.Paging;

/// <summary>Where records go when they leave memory. Any thread may put them.</summary>
internal interface IPageStore
{
    /// <summary>Null where it cannot take them now, and they must stay in memory.</summary>
    /// <param name="records">A whole number of records, one after another.</param>
    IPage? Put(ReadOnlySpan<byte> records, int recordLength);

    /// <summary>Names a page in a checkpoint, and keeps it for as long as that lasts.</summary>
    void Write(IPage page, BinaryWriter writer);

    /// <exception cref="IOException">The page is not as it was written.</exception>
    IPage Read(BinaryReader reader);
}

/// <summary>Records that never change, kept for as long as anything refers to them.</summary>
internal interface IPage
{
    /// <exception cref="IOException">The record cannot be read back as it was written.</exception>
    void Read(int index, Span<byte> record);
}
