using Field.Acquisition;

namespace Field.Storage.Disks;

internal static class DiskExtensions
{
    /// <summary>Before each further try. A bad sector is met with the line's gate held, so together they stay short.</summary>
    private static readonly int[] PausesMs = [0, 20, 200];

    /// <summary>A card in a truck fails a read now and then with sound bytes on it. False where the file ends first.</summary>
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

    extension(IDisk disk)
    {
        /// <summary>After a power cut there is the old file or the new one, and never a mixture.</summary>
        public void Replace(string path, Action<IDiskFile> write)
        {
            string draft = $"{path}.new";
            try
            {
                using (IDiskFile file = disk.Open(draft, write: true))
                {
                    file.Length = 0;
                    write(file);
                    file.Flush();
                }
                disk.Move(draft, path);
            }
            catch when (disk.Exists(draft))
            {
                // The likely cause is a full disk, which half a file would keep full.
                disk.Delete(draft);
                throw;
            }
            disk.FlushFolder(Path.GetDirectoryName(path)!);
        }

        /// <summary>Null where it is missing or cannot be opened.</summary>
        public IDiskFile? TryRead(string path)
        {
            try
            {
                return disk.Exists(path) ? disk.Open(path, write: false) : null;
            }
            catch (Exception unreadable) when (unreadable.IsFileFault)
            {
                return null;
            }
        }

        /// <summary>Null where it is missing, or longer than any of its kind that this program writes.</summary>
        /// <exception cref="IOException">It is there and cannot be read now, which says nothing of what it holds.</exception>
        public byte[]? ReadSmall(string path, int mostBytes = 1 << 20)
        {
            if (!disk.Exists(path))
                return null;
            using IDiskFile file = disk.Open(path, write: false);
            byte[]? bytes = file.Length <= mostBytes ? new byte[file.Length] : null;
            return bytes is not null && file.ReadRetrying(0, bytes) ? bytes : null;
        }
    }
}
