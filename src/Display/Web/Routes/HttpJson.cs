using System.Text.Json;
using System.Text.Json.Serialization;
using Field.Acquisition;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Field.Display.Web.Routes;

/// <summary>How the routes read bodies, and write answers and refusals.</summary>
internal static class HttpJson
{
    public static JsonSerializerOptions Json { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase), new FiniteOrNull() },
    };

    public static void Get(this IEndpointRouteBuilder routes, string path, Func<HttpContext, object?> answer) =>
        routes.MapGet(path, context => SendAsync(context, answer(context)));

    public static void Post<T>(this IEndpointRouteBuilder routes, string path, Func<HttpContext, T, Task<object>> answer) =>
        routes.MapPost(path, async context => await SendAsync(context, await answer(context, await ReadAsync<T>(context))));

    public static Task SendAsync<T>(HttpContext context, T value) => context.Response.WriteAsJsonAsync(value, Json, context.RequestAborted);

    public static async Task<T> ReadAsync<T>(HttpContext context)
    {
        try
        {
            return await JsonSerializer.DeserializeAsync<T>(context.Request.Body, Json, context.RequestAborted)
                ?? throw new JsonException();
        }
        catch (JsonException error)
        {
            string fields =
                string.Join(", ", typeof(T).GetProperties().Select(field => JsonNamingPolicy.CamelCase.ConvertName(field.Name)));
            throw new BadInputException(context.Request.Path,
                $"the body must be a JSON object with {(fields.Length == 0 ? "no fields" : $"these fields: {fields}")}", error);
        }
    }

    public static Task RefuseAsync(HttpContext context, int status, string cause)
    {
        context.Response.StatusCode = status;
        return SendAsync(context, new { error = cause });
    }

    public static async Task ExplainFailuresAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (Exception error) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            (int status, string cause) = error switch
            {
                BadInputException => (StatusCodes.Status400BadRequest, error.Message),
                BadHttpRequestException bad => (bad.StatusCode, error.Message),
                OperationCanceledException or ObjectDisposedException => (StatusCodes.Status503ServiceUnavailable, "The line is closing."),
                _ => (StatusCodes.Status500InternalServerError, $"The box could not do that: {error.Message}"),
            };
            await RefuseAsync(context, status, cause);
        }
    }

    /// <summary>JSON has no NaN, which here means "not measured". Ten digits keep a centimetre of any map coordinate.</summary>
    private sealed class FiniteOrNull : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            Span<byte> text = stackalloc byte[32];
            if (double.IsFinite(value) && value.TryFormat(text, out int length, "G10", System.Globalization.CultureInfo.InvariantCulture))
                writer.WriteRawValue(text[..length], skipInputValidation: true);
            else
                writer.WriteNullValue();
        }
    }
}
