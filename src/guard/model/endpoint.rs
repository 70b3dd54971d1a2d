/// A kind of call to a model server, whose body names a model.
#[derive(Clone, Copy, PartialEq)]
pub enum Endpoint {
    Chat,
    Completions,
    Responses,
    /// Anthropic's Messages API.
    Messages,
    /// Embeddings and rerankings, which have a prompt but no output.
    Embeddings,
    /// Ollama's own `/api/chat` and `/api/generate`.
    Ollama,
    /// llama.cpp's own `/completion` and `/infill`.
    LlamaCpp,
    /// Ollama's description of a model, which costs nothing.
    Show,
}

impl Endpoint {
    /// Recognizes a `POST` by the end of its normalized path, as servers offer the same call under
    /// several prefixes.
    pub fn of(segments: &[&str]) -> Option<Self> {
        Some(match segments {
            [.., "chat", "completions"] => Self::Chat,
            [.., "completions"] => Self::Completions,
            [.., "responses"] => Self::Responses,
            [.., "messages"] => Self::Messages,
            [.., "embeddings" | "embedding" | "embed" | "rerank" | "reranking"] => Self::Embeddings,
            [.., "api", "chat" | "generate"] => Self::Ollama,
            [.., "completion" | "infill"] => Self::LlamaCpp,
            [.., "api", "show"] => Self::Show,
            _ => return None,
        })
    }

    /// Returns the name of the request field that limits this endpoint's output tokens. For Ollama,
    /// that field is inside `options`.
    pub fn output_field(self) -> Option<&'static str> {
        match self {
            Self::Chat | Self::Completions | Self::Messages => Some("max_tokens"),
            Self::Responses => Some("max_output_tokens"),
            Self::Ollama => Some("num_predict"),
            Self::LlamaCpp => Some("n_predict"),
            Self::Embeddings | Self::Show => None,
        }
    }
}
