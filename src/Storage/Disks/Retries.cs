namespace Field.Storage.Disks;

/// <summary>A card or a USB disk in a truck fails a read now and then with sound bytes on it, so one failure proves nothing.</summary>
internal static class Retries
{
    /// <summary>Before each further try. A bad sector is met with the line's gate held, so together they stay short.</summary>
    private static readonly int[] PausesMs = [0, 20, 200];

    /// <summary>False where the file ends first.</summary>
    /// <exception cref="IOException">Every try failed.</exception>
    public static bool ReadRetrying(this IDiskFile file, long position, Span<byte> bytes)
    {
        for (int failures = 0; ; failures++)
        {
            try
            {
                return file.Read(position, bytes);
            }
            catch (IOException) when (failures < PausesMs.Length)
            {
                Thread.Sleep(PausesMs[failures]);
            }
        }
    }
}
