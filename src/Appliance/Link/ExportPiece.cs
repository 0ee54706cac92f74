using System.IO.Hashing;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Field.Acquisition;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Field.Appliance.Link;

/// <summary>What a message says of the part of an export's zip that it carries.</summary>
/// <param name="Serial">Of the export. A crew's later one has a higher number.</param>
/// <param name="Sha256">Of the whole zip.</param>
internal sealed record ExportPiece(string Line, long Serial, string Sha256, int Index, int Count)
{
    public const int Bytes = 16 << 10, MostPieces = 1024;

    private static JsonTypeInfo<ExportPiece> Json => PieceJson.Default.ExportPiece;

    public static (ExportPiece Piece, byte[] Content) Parse(byte[] message)
    {
        int end = Array.IndexOf(message, (byte)'\n');
        if (end < 0 || message.Length < end + 5 || Crc32.HashToUInt32(message.AsSpan(..^4)) != ReadUInt32LittleEndian(message.AsSpan(^4)))
            throw new BadInputException("export", "a piece is damaged");
        byte[] content = message[(end + 1)..^4];
        return JsonSerializer.Deserialize(message.AsSpan(..end), Json) is { Serial: >= 0, Count: <= MostPieces } piece
            && piece.Index >= 0 && piece.Index < piece.Count && content.Length <= Bytes
            ? (piece, content)
            : throw new BadInputException("export", $"a piece is out of range; an export has at most {MostPieces} of {Bytes} bytes");
    }

    /// <summary>A line of JSON, the piece, and the CRC-32 of both.</summary>
    public byte[] ToMessage(ReadOnlySpan<byte> zip)
    {
        ReadOnlySpan<byte> rest = zip[(Index * Bytes)..];
        byte[] message = [.. JsonSerializer.SerializeToUtf8Bytes(this, Json), (byte)'\n', .. rest[..Math.Min(Bytes, rest.Length)]];
        return [.. message, .. Crc32.Hash(message)];
    }
}

[JsonSourceGenerationOptions(JsonSerializerDefaults.Web, RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(ExportPiece))]
internal sealed partial class PieceJson : JsonSerializerContext;
