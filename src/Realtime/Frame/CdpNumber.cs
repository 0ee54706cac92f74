namespace Field.Realtime.Frame;

/// <summary>
/// The office's number for a bin. Bins count from the frame's origin and may be negative; a fixed shift keeps CDP numbers positive
/// without changing them as the line grows at either end.
/// </summary>
internal static class CdpNumber
{
    public const int AtOrigin = 100_000;

    public static int OfBin(int bin) => bin + AtOrigin;

    public static int ToBin(int cdp) => cdp - AtOrigin;
}
